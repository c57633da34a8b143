"""What the scheduler does on each tick. It asks the database what is due by the German date."""

import logging
from datetime import date, datetime
from functools import partial

from django.utils import timezone

from billing.corrections.pending import look_for_corrections
from common.background import jobs, liveness
from common.errors import guarded
from common.storage.locks import exclusive
from contracts.letters import writing
from office.archive import aftermath
from office.index_pages.fetching import start_daily_fetch
from office.scheduler import reminders
from pricing.adjustments.approval import approve_what_may
from pricing.adjustments.drafting import prepare
from pricing.models import Tariff
from pricing.tariffs.naming import follow_versions

logger = logging.getLogger(__name__)
# Destatis publishes at eight in the morning.
FETCH_HOUR = 9


def tick(now: datetime) -> None:
    """Does the work that is due, unless another tick is still at it."""
    with exclusive("due work") as mine:
        if mine:
            today = timezone.localdate(now)
            jobs.sweep(now)
            problems = _due_work(today)
            if timezone.localtime(now).hour >= FETCH_HOUR:
                problems += guarded("GENESIS", partial(start_daily_fetch, today))
            for problem in problems:
                logger.warning("%s", problem)
            liveness.sign(liveness.TICK)


def run_due(today: date) -> list[str]:
    """Does the due work now and returns what went wrong. A broken tariff holds up no other."""
    with exclusive("due work", wait=True):
        return _due_work(today)


def _due_work(today: date) -> list[str]:
    problems = guarded("Tarife", partial(follow_versions, today))
    for tariff in Tariff.objects.all():
        faults = guarded(tariff.key, partial(_attend_to, tariff, today))
        if (fault := "\n".join(faults)) != tariff.fault:
            Tariff.objects.filter(pk=tariff.pk).update(fault=fault)
        problems += faults
    problems += guarded("Rechnungen", partial(look_for_corrections, today))
    return problems + guarded("Hinweise per E-Mail", partial(reminders.remind, today))


def _attend_to(tariff: Tariff, today: date) -> None:
    prepare(tariff, today)
    if aftermath.is_unsettled():
        return  # It would repeat sheets and letters that a restore has lost.
    approve_what_may(tariff, today)
    if tariff.letters_by_themselves:
        writing.start_by_themselves(tariff, today)
