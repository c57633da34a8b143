"""Units of money, as files spell them."""

import re

_SPELLINGS = (
    (re.compile(r"\beuro?\b"), "€"),
    (re.compile(r"\bcent\b"), "ct"),
    (re.compile(r"\b(?:je|pro|per)\b"), "/"),
    (re.compile(r"\btonne\b"), "t"),
    (re.compile(r"^in\b|\s"), ""),
)


def units_differ(one: str, other: str) -> bool:
    """`€/t` and `Euro je Tonne` are the same. A unit that is not given differs from none."""
    return one != other and bool(one and other) and _plain(one) != _plain(other)


def _plain(unit: str) -> str:
    unit = unit.casefold()
    for pattern, spelling in _SPELLINGS:
        unit = pattern.sub(spelling, unit)
    return unit
