"""The prices that a change touches, on the day before it and on its first day."""

from collections.abc import Collection

from common.errors import Refusal
from pricing.adjustments.calendar import governing, signing_years
from pricing.adjustments.succession import Chain, last_approved_before
from pricing.clause.change_rules import DAY
from pricing.clause.clauses import clauses_of, involved_in
from pricing.clause.record import Amount, Calculation, Record
from pricing.clause.terms import Terms
from pricing.models import Tariff, TariffVersion
from pricing.sheet.price_table import price_name
from pricing.tariffs.usage import stored_sources


class Amounts(Record):
    net: Amount
    gross: Amount


class PriceLine(Record):
    """One price before and after. A side is None if it does not exist or cannot be calculated."""

    component: str
    name: str
    unit: str
    before: Amounts | None
    after: Amounts | None


class PriceComparison(Record):
    """The prices before and after a change. `lacks` says why a side cannot be calculated yet."""

    lines: tuple[PriceLine, ...] = ()
    vat_rates: tuple[Amount, ...] = ()
    lacks: tuple[str, ...] = ()


def compare_prices(tariff: Tariff, new: Terms, keys: Collection[str]) -> PriceComparison:
    """Compares only the prices in `keys`, so that a levy need not wait for another's indices."""
    day = new.valid_from
    earlier = [v.terms for v in tariff.current_versions() if v.valid_from < day]
    versions = [_narrowed(terms, keys) for terms in (*earlier, new)]
    years = [year for year in signing_years(tariff, versions[-1]) if year <= day.year]
    # A notice is binding, so it prints no price that rests on stand-ins.
    sources = stored_sources(version.terms for version in versions).without_stand_ins()
    lines, rates, lacks = [], set(), []
    for year in years:
        last = last_approved_before(tariff, year, day)
        chain = Chain(sources, {year: last.calculation if last else None})
        sides: list[Calculation | None] = []
        for due in (governing(versions, day - DAY), governing(versions, day)):
            assert due
            try:
                sides.append(chain.calculate(year, due))
            except Refusal as refusal:
                sides.append(None)
                lacks += refusal.problems
        before, after = (_amounts(side, year) for side in sides)
        for row in before | after:
            key, name, unit = row
            old, now = before.get(row), after.get(row)
            lines.append(PriceLine(component=key, name=name, unit=unit, before=old, after=now))
        rates |= {one.vat_rate for side in sides if side for one in side.components}
    return PriceComparison(
        lines=tuple(lines), vat_rates=tuple(sorted(rates)), lacks=tuple(dict.fromkeys(lacks))
    )


def _narrowed(terms: Terms, keys: Collection[str]) -> TariffVersion:
    clauses = clauses_of(terms)
    needed = {one for key in keys if key in clauses for one in involved_in(key, clauses)}
    version = TariffVersion(valid_from=terms.valid_from)
    components = {key: one for key, one in terms.components.items() if key in needed}
    version.terms = terms.model_copy(update={"components": components})
    return version


def _amounts(calculation: Calculation | None, year: int) -> dict[tuple[str, str, str], Amounts]:
    suffix = f" (Verträge von {year})" if year else ""
    return {
        (one.component, price_name(one, price) + suffix, price.unit.german): Amounts(
            net=price.net, gross=price.gross
        )
        for one in (calculation.components if calculation else ())
        for price in one.prices
    }
