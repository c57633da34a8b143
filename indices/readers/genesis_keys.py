"""The key of a GENESIS series, the same from flat and table files."""

from collections.abc import Sequence
from typing import NamedTuple

from indices.keys import SeriesKey
from indices.readers.findings import Target
from indices.readers.wording import RATE_OF_CHANGE, is_money, is_rate, split_base, split_code

# Each of these has one index per product, so its measure adds nothing to a key.
PRICE_STATISTICS = {"61111", "61231", "61241", "61411", "61421"}


class Named(NamedTuple):
    code: str
    label: str


def reason_to_pass_over(measure: str, unit: str) -> str:
    """Empty for an index or a price."""
    if "%" not in unit and (split_base(unit)[0] or is_money(unit)):
        return ""
    if is_rate(f"{measure} {unit}"):
        return RATE_OF_CHANGE
    return f"Die Einheit „{unit}“ gehört weder zu einem Index noch zu einem Preis."


def genesis_target(
    statistic: str, measure: Named, unit: str, traits: Sequence[Named], regions: Sequence[Named]
) -> Target:
    """`traits` are product, branch and the like; `regions` leave out Germany as a whole."""
    base_year = split_base(unit)[0]
    parts = sorted(traits, key=lambda trait: (not split_code(trait.code)[0], trait.code))
    if not (parts and base_year and statistic in PRICE_STATISTICS):
        parts.insert(1, measure)
    parts += regions
    code, *qualifiers = (part.code for part in parts)
    # A slash separates the parts of a key.
    key = SeriesKey(
        statistic,
        code if split_code(code)[0] else code.replace("/", " "),
        tuple(qualifier.replace("/", " ") for qualifier in qualifiers if qualifier),
    )
    return Target(key, base_year, ", ".join(part.label for part in parts if part.label), unit)
