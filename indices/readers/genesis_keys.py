"""The key of a GENESIS series, the same from flat and table files."""

from collections.abc import Sequence
from typing import NamedTuple

from indices.readers.findings import TargetSeries
from indices.readers.wording import RATE_OF_CHANGE, is_money, is_rate, split_base, split_code
from indices.series.keys import SeriesKey, wage_measure

# Each of these has one index per product, so its measure adds nothing to a key.
PRICE_STATISTICS = {"61111", "61231", "61241", "61411", "61421"}
_WAGE_STATISTICS = {"62221", "62231"}


class Named(NamedTuple):
    code: str
    label: str


def reason_to_pass_over(measure: str, unit: str) -> str:
    """Returns why these figures are skipped, or "" if they are an index or a price."""
    if is_rate(f"{measure} {unit}"):
        return RATE_OF_CHANGE
    if split_base(unit)[0] or is_money(unit):
        return ""
    return f"Die Einheit „{unit}“ gehört weder zu einem Index noch zu einem Preis."


def genesis_target(
    statistic: str, measure: Named, unit: str, traits: Sequence[Named], regions: Sequence[Named]
) -> TargetSeries:
    """Returns the series. `traits` are product, branch and such; `regions` omit Germany itself."""
    base_year = split_base(unit)[0]
    key, label = genesis_key(statistic, measure, traits, regions, is_index=bool(base_year))
    return TargetSeries(key, base_year, label, unit)


def genesis_key(
    statistic: str,
    measure: Named,
    traits: Sequence[Named],
    regions: Sequence[Named],
    *,
    is_index: bool,
) -> tuple[SeriesKey, str]:
    """Returns the series' key and label."""
    if statistic in _WAGE_STATISTICS and is_index and (name := wage_measure(measure.label)):
        # Tables print no code for a measure. In the label, a tariff can still go by it.
        coded = "" if measure.code == measure.label else f" ({measure.code})"
        measure = Named(name, measure.label + coded)
    parts = sorted(traits, key=lambda trait: (not split_code(trait.code)[0], trait.code))
    if not (parts and is_index and statistic in PRICE_STATISTICS):
        parts.insert(1, measure)
    parts += regions
    code, *qualifiers = (part.code for part in parts)
    # A slash separates the parts of a key.
    key = SeriesKey(
        statistic,
        code if split_code(code)[0] else code.replace("/", " "),
        tuple(qualifier.replace("/", " ") for qualifier in qualifiers if qualifier),
    )
    return key, ", ".join(part.label for part in parts if part.label)
