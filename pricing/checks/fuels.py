"""Checks that the clause's fuel indices are those of the fuels that the network burns."""

import re
from collections.abc import Iterator
from decimal import Decimal

from common.german import join_words, parse_number, percent
from pricing.checks.findings import Finding, Subject
from pricing.clause.terms import Symbol

# Each fuel by the words and the Destatis codes that name it.
_FUELS = {
    name: re.compile(pattern, re.IGNORECASE)
    for name, pattern in {
        "Biogas": r"biogas|biomethan|bio-?erdgas|klärgas|deponiegas",
        "Erdgas": r"(?<!bio)(?<!bio-)erdgas|\bgas(?!speicher)|flüssiggas"
        r"|\bEGIX|\bTTF|-352|-062|-0452|-192031",
        "Holz": r"holz|hackschnitzel|pellet|biomasse|carmen|-1610|-1629",
        "Heizöl": r"heizöl|\böl|\bHEL\b|-192026|-0453",
        "Kohle": r"kohle(?!n(?:di|stoff))|-05[12]\b",
        "Strom": r"strom\b|strompreis|wärmepumpe|elektrode|power-to-heat|-351|-0451",
    }.items()
}
# No index follows these, so a clause cannot be blamed for having none.
_WITHOUT_INDEX = re.compile(r"abwärme|abfall|müll|geotherm|erdwärme|solar", re.IGNORECASE)
_SHARE = re.compile(r"(\d{1,3}(?:[.,]\d+)?)\s*(?:%|Prozent)")
_PART = re.compile(r";|,(?!\d)|\bund\b|\n")
_LARGE_SHARE = 30


def _fuels_in(text: str) -> list[str]:
    return [name for name, pattern in _FUELS.items() if pattern.search(text)]


def _followed(key: str, symbol: Symbol) -> list[str]:
    """Its code tells best what an index follows, and its name second best."""
    return next(filter(None, map(_fuels_in, (symbol.series, symbol.name, key))), [])


def _shares(mix: str) -> dict[str, Decimal]:
    shares: dict[str, Decimal] = {}
    for part in _PART.split(mix):
        if len(fuels := _fuels_in(part)) == 1 and len(stated := _SHARE.findall(part)) == 1:
            shares[fuels[0]] = shares.get(fuels[0], Decimal(0)) + parse_number(stated[0])
    return shares


def fuel_mix_mismatch(subject: Subject) -> Iterator[Finding]:
    mix = subject.energy_mix
    burnt = _fuels_in(mix)
    indices = {
        key: (clause.key, _followed(key, symbol))
        for clause, key, symbol in subject.indices()
        if symbol.role == "fuel"
    }
    if not indices or not (burnt or _WITHOUT_INDEX.search(mix)):
        return
    why = "Das Kostenelement soll dem wirklich eingesetzten Brennstoff folgen (BGH VIII ZR 339/10)."
    for key, (component, fuels) in indices.items():
        if fuels and not set(fuels) & set(burnt):
            yield Finding(
                "fuel_mix_mismatch",
                "warning",
                component,
                f"Der Brennstoffindex {key} folgt {join_words(fuels)}, aber die Kennzahlen des "
                f"Netzes nennen „{mix}“. {why}",
            )
    if not all(fuels for _, fuels in indices.values()):
        return
    followed = {fuel for _, fuels in indices.values() for fuel in fuels}
    for fuel, share in _shares(mix).items():
        if share >= _LARGE_SHARE and fuel not in followed:
            yield Finding(
                "fuel_mix_mismatch",
                "warning",
                next(iter(indices.values()))[0],
                f"Das Netz erzeugt {percent(share)} seiner Wärme aus {fuel}, aber kein "
                f"Brennstoffindex folgt dem. {why}",
            )
