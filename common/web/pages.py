"""What views share: handling a form, and sending a file."""

from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header

from common.errors import Refusal
from common.models import Document, Revisioned
from common.storage import documents
from common.storage.revisions import Conflict
from common.web.access import actor_of
from common.web.editing import EditForm

Form = TypeVar("Form", bound=forms.BaseForm)


def bound(request: HttpRequest, form_class: type[Form], **kwargs: Any) -> Form:
    if request.method == "POST":
        return form_class(request.POST, request.FILES, **kwargs)
    return form_class(**kwargs)


def show_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    for problem in refusal.problems:
        form.add_error(None, problem)
    if isinstance(refusal, Conflict):
        data = form.data.copy()  # type: ignore[attr-defined]
        data[form.add_prefix("revision")] = str(refusal.revision)
        form.data = data


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    act: Callable[[], HttpResponse | None],
    template: str = "common/form_page.html",
    **context: Any,
) -> HttpResponse:
    """Calls `act` if the form is valid. A Refusal shows on the form, which keeps its input.

    The default template takes `title`, `lead`, `submit` and `back` (a URL).
    """
    if form.is_bound and form.is_valid():
        try:
            if response := act():
                return response
        except Refusal as refusal:
            show_refusal(form, refusal)
    return render(request, template, {"form": form, **context})


def edit_page(
    request: HttpRequest, form_class: type[EditForm], record: Revisioned, **context: Any
) -> HttpResponse:
    """Creates or changes `record`, then redirects to `then` or else to the record's own page."""
    form = bound(request, form_class, instance=record)
    target = context.pop("then", None)

    def save() -> HttpResponse:
        saved = form.store(actor_of(request))
        return done(request, "Gespeichert.", target or saved)

    return form_page(request, form, save, **context)


def done(request: HttpRequest, message: str, to: Any, *args: Any) -> HttpResponse:
    messages.success(request, message)
    return redirect(to, *args)


def attempt(request: HttpRequest, act: Callable[[], str], to: Any, *args: Any) -> HttpResponse:
    """Calls `act` for a button without a form, shows its message or refusal, and redirects."""
    try:
        messages.success(request, act())
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(to, *args)


def file_response(content: bytes, name: str, media_type: str = documents.PDF) -> HttpResponse:
    """Sends a file. PDFs and PNG images open in the browser; anything else is downloaded."""
    response = HttpResponse(content, content_type=media_type)
    plain = "".join(char if char.isprintable() else " " for char in name)
    as_attachment = media_type not in (documents.PDF, "image/png")
    response["Content-Disposition"] = content_disposition_header(as_attachment, plain) or ""
    response["Cache-Control"] = "private, no-store"
    return response


def document_response(document: Document) -> HttpResponse:
    return file_response(documents.read(document), document.name, document.media_type)
