from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from common.errors import Refusal


class RefusalMiddleware(MiddlewareMixin):
    """A Refusal that no form took up, such as a damaged document, still gets its message."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refusal):
            return None
        return render(request, "common/refused.html", {"problems": error.problems}, status=409)
