"""The figures that tariffs price by, and the contracts that lack one."""

from collections.abc import Iterable, Sequence
from datetime import date

from django.db.models import Q, TextField
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast

from common.german import format_number
from contracts.models.contracts import ContractQuerySet
from pricing.clause.measures import MEASURES, Agreed, agreed_for, is_named, needed
from pricing.models import Tariff

MOST_NAMED = 10
USUAL = ("kw", "meter", "area")


def needs(day: date = date.min, tariffs: Iterable[Tariff] | None = None) -> dict[Agreed, set[int]]:
    """Returns the figures that prices depend on from `day` on, each with those tariffs' ids."""
    by_key: dict[str, tuple[Agreed, set[int]]] = {}
    for tariff in Tariff.objects.prefetch_related("versions") if tariffs is None else tariffs:
        for version in tariff.versions_from(day):
            for one in needed(version.terms.components.values()):
                by_key.setdefault(one.key, (one, set()))[1].add(tariff.pk)
    return dict(by_key[key] for key in dict.fromkeys([*MEASURES, *by_key]) if key in by_key)


def tariffs_needing(day: date) -> dict[str, set[int]]:
    """Returns the tariffs that price by each figure from `day` on. Every contract has its kW."""
    found = {one.key: tariffs for one, tariffs in needs(day).items() if one.key != "kw"}
    return {"meter": set(), "area": set()} | found


def asked_for(tariffs: Iterable[Tariff] | None = None, given: Iterable[str] = ()) -> list[Agreed]:
    """Returns the figures that forms and lists show: the usual ones, the needed and the `given`."""
    known = list(needs(tariffs=tariffs))
    keys = dict.fromkeys([*USUAL, *(one.key for one in known), *given])
    return [agreed_for(key, known) for key in keys]


def lacking_measures(contracts: ContractQuerySet, day: date) -> ContractQuerySet:
    """Returns the contracts that lack a figure their tariff needs and have not ended by `day`."""
    lacking, fields = Q(), set(USUAL)
    named = {}
    for number, (key, tariffs) in enumerate(tariffs_needing(day).items()):
        field = f"named_{number}" if is_named(key) else key
        if is_named(key):
            # Django cannot ask a computed JSON value for a key, only for the key's text.
            named[field] = Cast(KeyTextTransform(key.partition(":")[2], "quantities"), TextField())
        lacking |= Q((f"{field}__isnull", True), tariff__in=tariffs)
        fields.add("quantities" if is_named(key) else key)
    with_figures = contracts.with_capacity(day, fields).alias(**named)
    return with_figures.filter(lacking).exclude(ends_on__lt=day)


def measures_notice(contracts: ContractQuerySet, day: date) -> str:
    return notice_naming(list(lacking_measures(contracts, day).values_list("number", flat=True)))


def notice_naming(numbers: Sequence[str]) -> str:
    """Returns a notice that names the first few contracts, or "" if there are none."""
    if not numbers:
        return ""
    named, more = ", ".join(numbers[:MOST_NAMED]), len(numbers) - MOST_NAMED
    rest = f" und {format_number(more)} weitere" if more > 0 else ""
    return (
        "Ohne Zählergröße, Fläche, Volumenstrom, Rücklauftemperatur, Anzahl oder eine andere "
        f"Angabe, die ihr Tarif braucht: {named}{rest}. "
        "Diese Verträge bekommen keine Rechnung und im Brief keine Jahreskosten. Die "
        "Vertragsliste zeigt sie unter „Angaben: unvollständig“."
    )
