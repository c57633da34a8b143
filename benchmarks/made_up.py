"""Plainly made-up contracts for benchmarks. The same arguments always give the same rows."""

import random
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from common.web.exports import csv_chunks

HEADINGS = (
    "Vertragsnummer", "Kundennummer", "Name", "Straße", "PLZ", "Ort", "E-Mail", "Tarif",
    "Vertragsschluss", "Lieferbeginn", "Leistung kW", "Zählergröße", "Jahresverbrauch kWh",
)  # fmt: skip
_KINDS = ("Beispielkunde", "Beispielkundin", "Musterbäckerei", "Übungsfirma", "Testhaushalt")
_STREETS = ("Beispielweg", "Musterstraße", "Am Übungsplatz", "Probeallee")
_TOWNS = (("01234", "Beispielstadt"), ("54321", "Musterhausen"), ("98765", "Übungsdorf"))
# Capacity in kW and meter size: mostly houses, some blocks of flats, a few large buildings.
_CONNECTIONS = {("10", "1.5"): 30, ("12.5", "1.5"): 20, ("15", "2.5"): 35, ("45", "3.5"): 10,
                ("160", "10"): 4, ("600", "25"): 1}  # fmt: skip


def contract_rows(
    count: int, tariffs: Sequence[str], signing_years: Sequence[int] = range(2015, 2024)
) -> Iterator[Sequence[object]]:
    """The headings, then `count` contracts on these tariff keys. Every tenth shares a customer."""
    chance = random.Random(1)
    yield HEADINGS
    for number in range(1, count + 1):
        customer = number - 1 if number % 10 == 0 else number
        signed = date(chance.choice(signing_years), 1, 1) + timedelta(days=chance.randrange(300))
        kw, meter = map(Decimal, chance.choices([*_CONNECTIONS], [*_CONNECTIONS.values()])[0])
        yield (
            f"V-{number:06}",
            f"K-{customer:06}",
            f"{_KINDS[customer % len(_KINDS)]} {customer}",
            f"{chance.choice(_STREETS)} {chance.randint(1, 200)}",
            *chance.choice(_TOWNS),
            f"kunde{customer}@example.org" if customer % 3 == 0 else "",
            chance.choice(tariffs),
            signed,
            signed + timedelta(days=30),
            kw,
            meter,
            int(kw * chance.randint(1200, 2200)),
        )


def contracts_file(
    count: int, tariffs: Sequence[str], signing_years: Sequence[int] = range(2015, 2024)
) -> bytes:
    return b"".join(csv_chunks(contract_rows(count, tariffs, signing_years)))
