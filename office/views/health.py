import os

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from common.background import liveness
from common.models import Job


@login_not_required
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Answers 503 if pages cannot be served, and with `?all` also if background work stopped."""
    try:
        database = Job.objects.exists() is not None
    except DatabaseError:
        database = False
    essential = {"database": database, "data_folder": os.access(settings.DATA_DIR, os.W_OK)}
    background = {n: liveness.is_alive(n) for n in (liveness.WORKER, liveness.BEAT, liveness.TICK)}
    well = all(essential.values()) and ("all" not in request.GET or all(background.values()))
    return JsonResponse(essential | background, status=200 if well else 503)
