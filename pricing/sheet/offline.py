"""A price sheet straight from a tariff and index files, with no database."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from common.errors import Refusal
from pricing.clause.calculator import calculate, sheet_days
from pricing.clause.clauses import clauses_of
from pricing.clause.figures import gather
from pricing.clause.record import Calculation
from pricing.clause.sources import Sources
from pricing.clause.terms import Terms
from pricing.clause.units import Unit
from pricing.sheet.sheet import HISTORY_LENGTH, Letterhead, SheetContent, history_of


def offline_sheet(
    tariff: Terms,
    day: date,
    sources: Sources,
    signing_year: int | None,
    given: Mapping[str, Decimal],
    number: int | None = None,
) -> SheetContent:
    """Returns the day's sheet with the history the data allows, numbered by the sheets due."""
    calculation = calculate(tariff, day, sources, signing_year=signing_year, given=given)
    earlier_days = sheet_days(tariff, sources, day, calculation.signing_year)[:-1]
    earlier: list[Calculation] = []
    for past in reversed(earlier_days[-HISTORY_LENGTH:]):
        try:
            earlier.append(
                calculate(
                    tariff, past, sources, signing_year=signing_year, given=given, given_on=day
                )
            )
        except Refusal:
            break
    return SheetContent(
        calculation=calculation,
        letterhead=Letterhead(name=tariff.supplier),
        history=history_of(earlier[::-1]),
        number=number or tariff.first_sheet_number + len(earlier_days),
    )


def offline_prices(
    tariff: Terms,
    first: date,
    last: date,
    sources: Sources,
    signing_year: int | None,
    given: Mapping[str, Decimal],
) -> list[Calculation]:
    """Returns the prices of a period. The `given` values apply to every adjustment in it."""
    tariff = _without_fees(tariff)
    later = [day for day in sheet_days(tariff, sources, last, signing_year) if day > first]
    found = gather(
        [first, *later],
        lambda day: calculate(tariff, day, sources, signing_year=signing_year, given=given),
    )
    return list(found.values())


def _without_fees(tariff: Terms) -> Terms:
    """Drops the fees that no formula reads, so that a fee without its index stops no charge."""
    clauses = clauses_of(tariff)
    read = {ref.key for key, one in clauses.items() for ref in one.refs if ref.key != key}
    kept = {k: c for k, c in tariff.components.items() if c.unit is not Unit.EUR or k in read}
    return tariff.model_copy(update={"components": kept or tariff.components})
