"""Contracts that lack a meter size or an area which their tariff prices by."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Q

from common.german import format_number
from contracts.models.contracts import ContractQuerySet
from pricing.clause.units import Measure, Unit
from pricing.models import Tariff

MOST_NAMED = 10


def tariffs_needing(day: date) -> dict[str, set[int]]:
    """Returns, for each measure, the ids of the tariffs that price by it from `day` on."""
    by_meter, by_area = set(), set()
    for tariff in Tariff.objects.prefetch_related("versions"):
        for version in tariff.versions_from(day):
            for component in version.terms.components.values():
                if component.by is Measure.METER:
                    by_meter.add(tariff.pk)
                if Unit.EUR_PER_M2_YEAR in (component.unit, *(one.unit for one in component.tiers)):
                    by_area.add(tariff.pk)
    return {"meter": by_meter, "area": by_area}


def lacking_measures(contracts: ContractQuerySet, day: date) -> ContractQuerySet:
    """Returns the contracts that lack a measure their tariff needs and have not ended by `day`."""
    lacking = Q()
    for name, tariffs in tariffs_needing(day).items():
        lacking |= Q((f"{name}__isnull", True), tariff__in=tariffs)
    return contracts.with_capacity(day).filter(lacking).exclude(ends_on__lt=day)


def measures_notice(contracts: ContractQuerySet, day: date) -> str:
    return notice_naming(list(lacking_measures(contracts, day).values_list("number", flat=True)))


def notice_naming(numbers: Sequence[str]) -> str:
    """Returns a notice that names the first few contracts, or "" if there are none."""
    if not numbers:
        return ""
    named, more = ", ".join(numbers[:MOST_NAMED]), len(numbers) - MOST_NAMED
    rest = f" und {format_number(more)} weitere" if more > 0 else ""
    return (
        f"Ohne die Zählergröße oder Fläche, die ihr Tarif braucht: {named}{rest}. "
        "Diese Verträge bekommen keine Rechnung und im Brief keine Jahreskosten. Die "
        "Vertragsliste zeigt sie unter „Angaben: unvollständig“."
    )
