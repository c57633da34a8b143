from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from common.errors import Refusal

# Bootstrap draws its check marks and arrows from data: images.
POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


class EdgeMiddleware(MiddlewareMixin):
    """Checks a request before anything reads it, and sets each page's security policy."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if settings.BEHIND_PROXY and (chain := request.headers.get("X-Forwarded-For")):
            # Our own proxy added the last entry; a client may have made up those before it.
            request.META["REMOTE_ADDR"] = chain.rpartition(",")[2].strip()
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length) > settings.MAX_REQUEST_BYTES:
            size = settings.MAX_REQUEST_BYTES // 10**6
            return refused(request, [f"Die Anfrage ist größer als {size} MB."], 413)
        if "%00" in request.get_full_path():
            return refused(request, ["Die Adresse enthält ein unzulässiges Zeichen."], 400)
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # Not on PDFs: the policy would switch off the browser's viewer.
        if response.get("Content-Type", "").startswith("text/html"):
            response.setdefault("Content-Security-Policy", POLICY)
        return response


class RefusalMiddleware(MiddlewareMixin):
    """Shows the message of a Refusal that no form caught, such as for a damaged document."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return refused(request, error.problems, 409) if isinstance(error, Refusal) else None


def refused(request: HttpRequest, problems: list[str], status: int) -> HttpResponse:
    return render(request, "common/refused.html", {"problems": problems}, status=status)


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = "Bitte gehen Sie zurück, laden Sie die Seite neu und senden Sie es noch einmal."
    return refused(request, [f"Das Formular ist abgelaufen. {advice}"], 403)
