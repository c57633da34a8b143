from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from common import clock
from common.background import liveness
from common.roles import Role
from common.web.access import allow
from office.overview.agenda import first_steps, open_adjustments, tasks
from pricing.models import Adjustment


@allow(Role.READ)
def home(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    found = tasks(today)
    upcoming = open_adjustments(today)
    steps = first_steps()
    context = {
        "title": "Übersicht",
        "today": today,
        "steps": steps,
        "next_step": next((step for step in steps if not step.done), None),
        "drafts": [one for one in upcoming if one.adjustment.state == Adjustment.State.DRAFT],
        "waiting": [one for one in upcoming if one.adjustment.state == Adjustment.State.WAITING],
        "tasks": found,
        "processes": {
            "Worker": liveness.is_alive(liveness.WORKER),
            "Zeitgeber": liveness.is_alive(liveness.BEAT),
            "Terminprüfung": liveness.is_alive(liveness.TICK),
        },
    }
    return render(request, "office/home.html", context)
