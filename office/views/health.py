import os

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from common.background import liveness
from common.models import DataFolder


@login_not_required
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Answers 503 if pages cannot be served, and with `?all` also if background work stopped."""
    try:
        database, is_own = True, not DataFolder.is_lost()
    except DatabaseError:
        database, is_own = False, True
    folder = is_own and os.access(settings.DATA_DIR, os.W_OK)
    essential = {"database": database, "data_folder": folder}
    background = {n: liveness.is_alive(n) for n in (liveness.WORKER, liveness.BEAT, liveness.TICK)}
    well = all(essential.values()) and ("all" not in request.GET or all(background.values()))
    return JsonResponse(essential | background, status=200 if well else 503)
