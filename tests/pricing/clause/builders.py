"""Made-up tariffs and series, written as briefly as a test can."""

from datetime import date
from decimal import Decimal

import yaml

from common.periods import Period
from indices.series.data import Observation, SeriesData
from indices.series.keys import SeriesKey
from pricing.clause.calculator import calculate
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import read_tariff

HEAD = {
    "key": "muster",
    "name": "Musternetz",
    "supplier": "Musterwerke Beispielstadt",
    "valid_from": "2025-01-01",
    "adjust_on": ["01-01"],
}


def load(text):
    """YAML with every scalar as text."""
    return yaml.load(text, Loader=yaml.BaseLoader)


def tariff(fields, **more):
    fields = load(fields) if isinstance(fields, str) else fields
    return read_tariff(yaml.safe_dump(HEAD | fields | more, allow_unicode=True, sort_keys=False))


def series(line, *, example=False):
    """`key@base_year 2024-01=100 101 2024-06=99`: a bare value is for the next period."""
    name, *entries = line.split()
    key, _, year = name.partition("@")
    base_year = int(year) if year else None
    values, period = {}, None
    for entry in entries:
        start, _, value = entry.rpartition("=")
        period = Period.parse(start) if start else period.shifted(1)
        values[period] = Observation(Decimal(value), example=example)
    return SeriesData(
        SeriesKey.parse(key).canonical(base_year), base_year, period.frequency, values
    )


def sources(*lines, example=False):
    return Sources([series(line, example=example) for line in lines])


def decimals(settings):
    return {name: Decimal(value) for name, value in (s.split("=") for s in settings.split())}


def run(terms, day, *lines, given="", **options):
    day = date.fromisoformat(day)
    return calculate(terms, day, sources(*lines), given=decimals(given), **options)


def nets(calculation, key):
    return " ".join(f"{price.net:f}" for price in calculation.component(key).prices)


def both(calculation, key):
    return " ".join(f"{p.net:f}/{p.gross:f}" for p in calculation.component(key).prices)
