"""The approved sheets that one revision touches, apart from what touched them before."""

from collections.abc import Sequence
from datetime import date

from common.german import format_number
from indices.series.data import DatedValue, SeriesData
from indices.storing.withdrawing import WithdrawnValue, trial
from office.index_pages.usage import Readers, is_statutory
from pricing.adjustments.impact import Impact, impacts
from pricing.models import Tariff


def touched_by(incoming: Sequence[SeriesData]) -> list[Impact]:
    """Returns the sheets that these values would touch if they were stored."""
    return _difference(before=(), after=incoming)


def touched_since(replaced: Sequence[SeriesData]) -> list[Impact]:
    """Returns the sheets that a stored revision has touched, given the values that it replaced."""
    return _difference(before=replaced, after=())


def touched_by_rate(key: str, span: DatedValue) -> list[Impact]:
    """Returns the sheets that this rate would touch if it were stored."""
    return _beyond(impacts(rates={key: span}), impacts())


def touched_by_withdrawal(steps: Sequence[WithdrawnValue]) -> list[Impact]:
    """Returns the sheets that withdrawing these values would touch."""
    readers = Readers(date.min, any_base_year=True)
    series = {step.value.series for step in steps}
    read = {one.pk: data for one in series if readers.may_read(data := one.as_data())}
    if not read:
        return []
    tariffs = _tariffs(readers, list(read.values()))
    known = impacts(tariffs)
    with trial([step for step in steps if step.value.series_id in read]):
        return _beyond(impacts(tariffs), known)


def describe(impact: Impact) -> str:
    prices = "; ".join(
        f"{shift.name} wäre {format_number(shift.after)} statt {format_number(shift.before)} "
        f"{shift.unit}"
        for shift in impact.shifts
        if shift.before is not None and shift.after is not None
    )
    return f"Betrifft {impact.sheet} (bleibt unverändert): {prices or 'kein anderer Preis'}"


def _difference(before: Sequence[SeriesData], after: Sequence[SeriesData]) -> list[Impact]:
    # Sheets were also approved under versions that are no longer in force.
    readers = Readers(date.min, any_base_year=True)
    before, after = ([one for one in given if readers.may_read(one)] for given in (before, after))
    tariffs = _tariffs(readers, [*before, *after])
    return _beyond(impacts(tariffs, after), impacts(tariffs, before))


def _tariffs(readers: Readers, changed: Sequence[SeriesData]) -> list[Tariff] | None:
    """Returns the tariffs that read these series, or None for all if one is a statutory rate."""
    if any(map(is_statutory, changed)):
        return None
    return list(dict.fromkeys(tariff for one in changed for tariff in readers.tariffs(one)))


def _beyond(found: list[Impact], known: list[Impact]) -> list[Impact]:
    return [impact for impact in found if impact not in known]
