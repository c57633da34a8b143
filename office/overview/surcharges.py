"""Asks about tariffs that do not say whether their surcharge needs a clerk's decision."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, OuterRef

from common.german import format_date
from contracts.meters.rules import rules_of
from contracts.models import Contract
from office.overview.task import Task
from pricing.models import Tariff


def surcharge_tasks(today: date) -> Iterator[Task]:
    in_use = Tariff.objects.filter(Exists(Contract.objects.filter(tariff=OuterRef("pk"))))
    for tariff in in_use.prefetch_related("versions"):
        if silent := next((one for one in rules_of(tariff) if one.is_unstated), None):
            yield Task(
                "warning",
                "Rücklaufzuschlag",
                f"{tariff.name}: Der Zuschlag wird ohne Entscheidung im Einzelfall berechnet. "
                f"Bitte im Vertrag nachsehen und in der Fassung ab dem {format_date(silent.since)} "
                "beim Preis „Rücklaufzuschlag gilt“ angeben.",
                tariff.get_absolute_url(),
            )
