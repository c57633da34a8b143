"""The demo's index values: published ones where we have them, marked examples elsewhere."""

from dataclasses import replace
from datetime import date
from fractions import Fraction
from itertools import pairwise

from common.exact import round_half_up
from common.periods import Frequency, Period, whole_periods
from indices.catalogue.history import histories
from indices.catalogue.publication import expected_on
from indices.series.data import IndexFile, Observation, SeriesData
from indices.series.keys import SeriesKey

FIRST_MONTH = Period.month(2017, 1).start
# After its last support point an example series rises by this much a month.
DRIFT = Fraction(15, 10_000)

# Made-up series, as (name, base year, frequency, label) and the points that they run through.
_WAGES = "Tarifliche {}verdienste ohne Sonderzahlungen, Energieversorgung"
_WAGE_POINTS = "2018-03=94.2 2021-01=100.9 2021-04=101.4 2022-03=103 2023-07=106.3 2025-07=116"
_EXAMPLES = {
    ("62231/WZ08-D/Monatsverdienste ohne", 2020, "month", _WAGES.format("Monats")): _WAGE_POINTS,
    ("62231/WZ08-D/Stundenverdienste ohne", 2020, "month", _WAGES.format("Stunden")): _WAGE_POINTS,
    ("62221/WZ08-D/Monatsverdienste ohne", 2020, "quarter", _WAGES.format("Monats")): _WAGE_POINTS,
    ("62221/WZ08-D/Stundenverdienste ohne", 2015, "quarter", _WAGES.format("Stunden")): (
        "2017-01=104 2020-01=110.5 2023-07=118 2025-07=128"
    ),
    ("GP-X002", 2015, "month", "Investitionsgüter"): (
        "2018-03=102.7 2021-01=106.2 2021-07=107.6 2022-10=117.2 2023-07=122.4 2025-07=127"
    ),
    ("GP09-352221", 2015, "month", "Erdgas bei Abgabe an Haushalte"): (
        "2017-01=94 2020-01=97.1 2021-07=99 2022-12=205 2024-01=184 2025-07=181"
    ),
    ("GP09-28", 2015, "month", "Maschinen"): "2017-01=101.5 2020-01=105.7 2021-07=108 2024-01=126",
    ("GP19-352", 2021, "month", "Erdgas (Verteilung)"): (
        "2017-01=80 2021-06=92 2022-10=300 2023-07=205 2024-07=181 2025-07=172"
    ),
    ("CC13-77", 2015, "month", "Wärmepreisindex"): (
        "2017-01=92 2020-01=96.8 2021-07=93 2023-07=162 2025-07=160"
    ),
    ("CC13-77", 2020, "month", "Wärmepreisindex"): (
        "2017-01=96 2020-07=96.7 2021-06=96.7 2023-07=169 2024-07=174 2025-07=166"
    ),
    ("hackschnitzel", 2015, "month", "Waldhackschnitzel, 35 % Wassergehalt"): (
        "2017-01=88 2020-07=77.9 2021-06=77.9 2023-01=116 2023-07=105.6 2024-07=97 2025-07=103"
    ),
    ("biomethan", None, "year", "Biomethan, eigene Bezugskosten"): (
        "2020-01=70.5 2022-01=74.8 2023-01=86 2025-01=91"
    ),
}
_PUBLISHED = ("CC13-0455002200", "GP19-351113", "GP19-352222", "GP19-28")
# Series on the old base, which are made up from their twin on the new one.
_TWINS = {"GP09-352222": "GP19-352222", "GP09-351113": "GP19-351113"}


def published_file() -> IndexFile:
    found = [
        replace(
            one.official,
            values={
                p: Observation(v.value) for p, v in one.values.items() if p.start >= FIRST_MONTH
            },
        )
        for reference in _PUBLISHED
        for one in histories(reference)
    ]
    return IndexFile("Veröffentlichte Werte der Demo", found)


def example_file(today: date) -> IndexFile:
    """Returns made-up values for the periods that are due by `today` and have no published one."""
    found = []
    for description, text in _EXAMPLES.items():
        pairs = (point.split("=") for point in text.split())
        points = {Period.parse(month).start: Fraction(value) for month, value in pairs}
        found.append(_filled(_series(*description), points, today))
    published = published_file().series
    for real in published:
        points = {period.start: Fraction(one.value) for period, one in real.values.items()}
        if twin := next((s for s in published if s.key.code == _TWINS.get(real.key.code)), None):
            link = max(real.values)
            scale = Fraction(real.values[link].value) / Fraction(twin.values[link].value)
            later = {p.start: Fraction(o.value) * scale for p, o in twin.values.items() if p > link}
            points |= later
        elif max(real.values).year < 2025 or len(real.values) < 12:
            continue
        sequel = _series(str(real.key), real.base_year, "month", real.label)
        _filled(sequel, points, today, after=max(real.values).start)
        found.append(sequel)
    return IndexFile("Beispielwerte der Demo", found)


def _series(name: str, base_year: int | None, frequency: str, label: str) -> SeriesData:
    key = SeriesKey.parse(name).canonical(base_year)
    unit = "" if base_year else "€/MWh"
    return SeriesData(key, base_year, Frequency(frequency), label=label, unit=unit)


def _filled(
    series: SeriesData, points: dict[int, Fraction], today: date, after: int = FIRST_MONTH - 1
) -> SeriesData:
    for period in whole_periods(after + 1, today.year * 12 + 11, series.frequency):
        if expected_on(series.key, period) <= today:
            value = round_half_up(_along(points, period.start), 1 if series.base_year else 2)
            series.values[period] = Observation(value, example=True)
    return series


def _along(points: dict[int, Fraction], month: int) -> Fraction:
    for (start, low), (end, high) in pairwise(sorted(points.items())):
        if start <= month <= end:
            return low + (high - low) * Fraction(month - start, end - start)
    nearest = min(points, key=lambda point: abs(point - month))
    return points[nearest] * (1 + DRIFT * (month - nearest))
