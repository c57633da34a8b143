"""What to ask GENESIS for the series that tariffs name."""

import re
from collections.abc import Iterable

from indices.models import GenesisRequest
from indices.series.data import SeriesData
from indices.series.keys import OVERALL_INDEX, SeriesKey

FIRST_YEAR = 2015
_TABLES = {
    "61241": "61241-0004",
    "61111": "61111-0006",
    "62221": "62221-0002",
    "62231": "62231-0001",
}
_OVERALL_TABLE = "61111-0002"
# A code's pattern and its classifying variable; {} is the number of its digits.
_VARIABLES = {
    r"GP19-(\d+)": "GP19M{}",
    r"GP-X(\d+)": "GP19N2",
    r"CC13-(77)": "CC13B1",
    r"CC13-(\d{10})": "CC13Z1",
    r"CC13-(\d{2,5})": "CC13A{}",
    r"WZ08-(.+)": "WZ08C7",
}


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
    codes = request.key.split(",") if request.key else [series.key.code]
    return any(SeriesKey("", code, measure).finds(series.key, series.label) for code in codes)


def _default(reference: str) -> GenesisRequest | None:
    key = SeriesKey.parse(reference).canonical(None)
    if not key.statistic and not key.code.startswith("WZ08-"):
        return None
    # Only the successors are continued, and rebasing needs their values.
    code = key.code.replace("GP09-", "GP19-").replace("GP-X002", "GP-X008")
    named = re.match(r"\d{5}-\d{4}", reference.strip())
    if code in OVERALL_INDEX.values():
        code, table = "", _OVERALL_TABLE
    else:
        table = named[0] if named else _TABLES.get(key.statistic or "62231", "")
    variables = (
        variable.format(len(match[1]))
        for pattern, variable in _VARIABLES.items()
        if (match := re.fullmatch(pattern, code))
    )
    return GenesisRequest(
        reference=str(key)[:300],
        table=table,
        variable=next(variables, ""),
        key=code[:200],
        measure="/".join(key.qualifiers)[:200],
        active=bool(table),
    )
