from django.http import HttpRequest, HttpResponse

from common.access import Role, allow
from contracts.meters.forms import UploadForm
from contracts.meters.importing.workflow import Pass
from contracts.views.table_imports import preview_page, upload_page


@allow(Role.EDIT)
def upload(request: HttpRequest) -> HttpResponse:
    return upload_page(request, Pass, UploadForm, "meters/upload.html")


@allow(Role.EDIT)
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    routes = {"list_page": "readings", "upload_page": "reading_import"}
    return preview_page(request, Pass, pk, "meters/preview.html", **routes)
