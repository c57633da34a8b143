"""A planned clause, and how it would have fared in past years."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from common.errors import Refusal
from office.forecast.copies import backdated, with_base_prices, with_components
from office.forecast.course import Step, run
from pricing.clause.clauses import clauses_of, depends_on_signing_year
from pricing.clause.signing import with_prices_for
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import tariff_from_data, without_misprints
from pricing.clause.terms import Component, Symbol, Terms
from pricing.models import ALL_YEARS


def planned_terms(
    present: Terms,
    formulas: Mapping[str, str],
    bases: Mapping[str, Sequence[Decimal]],
    new_symbols: Mapping[str, Symbol],
) -> Terms:
    """Returns the changed terms, checked like a tariff file. Formulas and bases go by component."""

    def changed(key: str, component: Component) -> Component:
        component = component.model_copy(update={"formula": formulas.get(key, component.formula)})
        return with_base_prices(component, bases[key]) if key in bases else component

    if taken := sorted(new_symbols.keys() & {*present.symbols, *present.components}):
        raise Refusal(f"Das Formelzeichen „{taken[0]}“ gibt es in diesem Tarif schon.")
    symbols = {**present.symbols, **new_symbols}
    copy = with_components(present, changed).model_copy(update={"symbols": symbols})
    return without_misprints(tariff_from_data(copy.as_data()))


def priced_for(planned: Terms, present: Terms, signing_year: int) -> Terms:
    """Returns the planned terms, with the base prices that the plan changed set for that year."""
    if not present.year_of_bases or not signing_year:
        return planned
    before = clauses_of(present)
    typed = {
        key: clause.base_prices(None)
        for key, clause in clauses_of(planned).items()
        if clause.base_signed_in and clause.base_prices(None) != before[key].base_prices(None)
    }
    planned = planned.model_copy(update={"base_signed_in": present.year_of_bases})
    return with_prices_for(planned, signing_year, typed)


def look_back(
    terms: Terms, sources: Sources, signing_year: int, start: date, today: date
) -> list[Step]:
    """Calculates past prices from index values alone, so two clauses differ only by their terms."""
    year = (signing_year or start.year) if depends_on_signing_year(terms) else ALL_YEARS
    return run([backdated(terms, start)], sources, year, start, today)
