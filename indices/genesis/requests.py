"""What to ask GENESIS for the series that tariffs name."""

import re
from collections.abc import Iterable

from indices.catalogue.entries import current_code, entries_for, entry_for, statistics, variable_for
from indices.models import GenesisRequest
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey

FIRST_YEAR = 2015
_LAND = "DLAND"


def requests_for(references: Iterable[str]) -> list[GenesisRequest]:
    """Returns a request for each Destatis series: the stored one, or else an unsaved default."""
    wanted = {one.reference: one for one in filter(None, map(_default, references))}
    wanted |= {one.reference: one for one in GenesisRequest.objects.filter(reference__in=wanted)}
    return [wanted[reference] for reference in sorted(wanted)]


def selection(request: GenesisRequest, year: int) -> dict[str, str]:
    """Returns the request's form fields. Without the years, GENESIS sends only the latest."""
    asked = {"name": request.table, "startyear": str(FIRST_YEAR), "endyear": str(year)}
    if request.variable:
        asked |= {"classifyingvariable1": request.variable, "classifyingkey1": request.key}
    return asked


def is_asked_for(request: GenesisRequest, series: SeriesData) -> bool:
    measure = tuple(filter(None, request.measure.split("/")))
    # The key of a Land narrows the answer, but is no code of a series.
    by_code = request.key and request.variable != _LAND
    codes = request.key.split(",") if by_code else [series.key.code]
    return any(SeriesKey("", code, measure).finds(series.key, series.label) for code in codes)


def lacks_code(request: GenesisRequest, answer: Iterable[SeriesData]) -> bool:
    """Tells whether the tariff knows the series by a name that GENESIS does not use."""
    entry, wanted = entry_for(request.reference), SeriesKey.parse(request.reference)
    return bool(entry and entry.is_nameless) and not any(wanted.finds(one.key) for one in answer)


def _default(reference: str) -> GenesisRequest | None:
    key = SeriesKey.parse(reference).canonical(None)
    if not key.statistic and not key.code.startswith("WZ08-"):
        return None
    # Of the wage tables that a bare code leaves open, the monthly one is the finer.
    known = sorted(entries_for(reference), key=lambda entry: entry.frequency)
    entry = known[0] if known else None
    statistic = statistics().get(key.statistic or "62231")
    table = entry.table if entry else statistic.table if statistic else ""
    if (named := re.match(r"\d{5}-\d{4}", reference.strip())) and not (entry and entry.overall):
        table = entry.table if entry and entry.unit else named[0]
    # Only the successors are continued, and rebasing needs their values.
    code = current_code(reference)
    variable = variable_for(code)
    if entry and not variable:
        # A reference that leaves the Land open asks for all of them.
        variable, code = ("", "") if known[1:] else (entry.variable, entry.key)
    return GenesisRequest(
        reference=str(key)[:300],
        table=table,
        variable=variable,
        key=code[:200],
        measure="/".join(key.qualifiers)[:200],
        active=bool(table) and (not entry or entry.fetched),
    )
