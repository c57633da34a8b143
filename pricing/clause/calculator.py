"""The prices of a tariff on a day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from common.errors import Refusal
from common.german import format_date
from indices.series.rolling import filled
from pricing.clause.clauses import Clause, clauses_of
from pricing.clause.contributions import fuelled_prices, shares_of
from pricing.clause.figures import Figures, gather, no_base, stated
from pricing.clause.names import plain_name, resolve
from pricing.clause.parser import FormulaError
from pricing.clause.prices import (
    base_record,
    carried_record,
    formula_record,
    under_threshold,
    with_vat,
)
from pricing.clause.record import Calculation, ComponentRecord, Figure, Price
from pricing.clause.schedule import Schedule
from pricing.clause.sources import Sources
from pricing.clause.terms import Terms
from pricing.clause.tree import Moment, Ref, refs, walk
from pricing.clause.windows import Gap, MissingValues, window_on

_DAY = timedelta(days=1)
# The most formula nodes that one calculation evaluates. Fifty years of a monthly chain take 20,000.
MAX_WORK = 80_000


def calculate(
    tariff: Terms,
    day: date,
    sources: Sources | None = None,
    *,
    signing_year: int | None = None,
    given: Mapping[str, Decimal] | None = None,
    given_on: date | None = None,
    issued: Calculation | None = None,
) -> Calculation:
    """Returns the prices in force on `day`, with their derivation.

    `given` stands for means (`L`), bases (`L0`) or previous values (`L_alt`) of the adjustments
    in force on `given_on`, which defaults to `day`. `issued` is the sheet before: prices that are
    not due carry over from it, and chains go on from it, however the indices were revised since.

    Raises MissingValues if data is lacking, and Refusal for any other fault.
    """
    return _Calculator(
        tariff, day, sources or Sources(), signing_year, given or {}, given_on or day, issued
    ).run()


def sheet_days(
    tariff: Terms, sources: Sources, until: date, signing_year: int | None = None
) -> list[date]:
    """Returns the days up to `until` on which a price sheet of this tariff begins."""
    start = first_day(tariff, signing_year)
    schedule = Schedule(clauses_of(tariff, signing_year), sources, until, tariff.postponed)
    days = schedule.sheet_days(start)
    return [day for day in days if day <= until]


def first_day(tariff: Terms, signing_year: int | None) -> date:
    return max(tariff.valid_from, date(signing_year, 1, 1) if signing_year else date.min)


@dataclass
class _Calculator:
    tariff: Terms
    day: date
    sources: Sources
    signing_year: int | None
    given: Mapping[str, Decimal]
    given_on: date
    issued: Calculation | None

    def __post_init__(self) -> None:
        self._clauses = clauses_of(self.tariff, self.signing_year)
        self.signing_year = self._checked_year(self.signing_year)
        self._given = self._resolved(self.given)
        self._work = 0
        horizon = date(max(self.day, self.given_on).year + 2, 1, 1)
        self._schedule = Schedule(self._clauses, self.sources, horizon, self.tariff.postponed)
        self._records: dict[tuple[str, date], ComponentRecord] = {}
        self._refusals: dict[tuple[str, date], Refusal] = {}

    def run(self) -> Calculation:
        tariff, day = self.tariff, self.day
        start = first_day(tariff, self.signing_year)
        if day < start:
            raise Refusal(
                f"Der Tarif gilt erst ab dem {format_date(start)}, nicht am {format_date(day)}."
                if day < tariff.valid_from
                else f"Der {format_date(day)} liegt vor dem Jahr des Vertragsschlusses."
            )
        keys = [key for key, clause in self._clauses.items() if clause.in_force(day)]
        records = gather(keys, lambda key: with_vat(self._charged(key), self._vat(key)))
        days = self._schedule.sheet_days(start)
        following = [known for known in days if known > day]
        return Calculation(
            tariff=tariff.key,
            name=tariff.name,
            supplier=tariff.supplier,
            network=tariff.network,
            version=tariff.valid_from,
            valid_from=max(known for known in days if known <= day),
            valid_until=following[0] - _DAY if following else None,
            signing_year=self.signing_year,
            components=tuple(records.values()),
            notes=tariff.sheet_notes,
        )

    def _checked_year(self, signing_year: int | None) -> int | None:
        if not any(clause.depends_on_signing_year for clause in self._clauses.values()):
            return None
        if signing_year is None:
            raise Refusal(
                "Die Basiswerte dieses Tarifs hängen vom Jahr des Vertragsschlusses ab. "
                "Bitte das Datum des Vertragsschlusses angeben (--signed)."
            )
        return signing_year

    def _resolved(self, given: Mapping[str, Decimal]) -> dict[Ref, Decimal]:
        symbols = [key for clause in self._clauses.values() for key in clause.symbols]
        keys = list(dict.fromkeys([*symbols, *self.tariff.symbols, *self._clauses]))
        resolved: dict[Ref, Decimal] = {}
        for name, value in given.items():
            ref = resolve(plain_name(name), keys)
            if ref is None:
                raise Refusal(
                    f"Das vorgegebene Formelzeichen „{name}“ ist unbekannt. "
                    f"Der Tarif kennt: {', '.join(keys)}."
                )
            if ref.key in self._clauses and (
                ref.moment is Moment.CURRENT or self._clauses[ref.key].steps > 1
            ):
                raise Refusal(
                    f"„{name}“ lässt sich nicht vorgeben. Von einem Preis gehen nur Basispreis "
                    "und voriger Preis, und nur ohne Stufen."
                )
            if resolved.setdefault(ref, value) != value:
                raise Refusal(f"Für „{name}“ sind zwei verschiedene Werte vorgegeben.")
        return resolved

    def _vat(self, key: str) -> Decimal:
        series = f"vat_{self._clauses[key].vat}"
        timeline = self.sources.statutory(series)
        if timeline is None:
            return Decimal(0)
        if (rate := timeline.value_at(self.day)) is None:
            message = f"Umsatzsteuer ({series}): Es fehlt der Satz am {format_date(self.day)}."
            raise MissingValues([Gap("USt", series, None, (), message)])
        return rate

    def _bases(self, clause: Clause) -> list[Decimal]:
        given = self._given.get(Ref(clause.key, Moment.BASE))
        if given is not None:
            return [given]
        if clause.lacks_base_prices(year := self.signing_year):
            message = (
                f"{clause.name}: Es fehlt der Basispreis für Verträge von {year}. Er gehört im "
                "Tarif unter „Basispreise je Abschlussjahr“ (base_by_signing_year); der von "
                f"{clause.base_signed_in} passt nicht zu den Basiswerten dieser Verträge."
            )
            raise MissingValues([Gap(f"{clause.key}0", "", None, (), message, signing_year=year)])
        return clause.base_prices(year)

    def _carried(self, clause: Clause) -> ComponentRecord | None:
        """Returns the issued record, unless a new version has changed the base prices or units."""
        record = self.issued.component(clause.key) if self.issued else None
        if not record or not clause.formula or not record.adjusted_on:
            return None
        bases = [price.base for price in record.prices if price.base is not None]
        is_alike = record.units == clause.units and record.prices[0].is_gross == clause.is_gross
        return record if is_alike and bases == self._bases(clause) else None

    def _charged(self, key: str) -> ComponentRecord:
        """Returns the record for the day. While an adjustment is postponed, that is the old one."""
        clause, day = self._clauses[key], self._schedule.priced_as_on(key, self.day)
        record = self._in_force(key, day)
        if day < min(self.day, clause.valid_from) and not record.adjusted_on:
            raise Refusal(
                f"{clause.name}: Die Anpassung zum {format_date(day + _DAY)} ist verschoben, aber "
                "der Preis davor ist nicht bekannt. Dazu braucht der Tarif eine frühere Fassung "
                "mit ihrem Preisblatt."
            )
        return record

    def _in_force(self, key: str, day: date) -> ComponentRecord:
        clause = self._clauses[key]
        adjusted_on = self._schedule.last_adjustment(key, day)
        carried = self._carried(clause)
        due = None if carried and self._schedule.only_begins(key, adjusted_on) else adjusted_on
        if carried and carried.adjusted_on and (due or date.min) <= carried.adjusted_on <= day:
            return carried_record(clause, carried)
        if adjusted_on is None:
            return base_record(clause, self._bases(clause), self._vat(key))
        return self._adjusted(clause, adjusted_on)

    def _adjusted(self, clause: Clause, day: date) -> ComponentRecord:
        entry = (clause.key, day)
        if entry not in self._records and entry not in self._refusals:
            try:
                self._records[entry] = self._apply_formula(clause, day)
            except FormulaError as error:
                self._refusals[entry] = Refusal(f"{clause.key} zum {format_date(day)}: {error}")
            except Refusal as refusal:
                self._refusals[entry] = refusal
        if entry in self._refusals:
            raise self._refusals[entry]
        return self._records[entry]

    def _before_day(self, clause: Clause, day: date) -> date | None:
        carried = self._carried(clause)
        days = [self._schedule.last_adjustment(clause.key, day - _DAY)]
        if carried:
            begins = self._schedule.only_begins(clause.key, days[0])
            days = [carried.adjusted_on, *([] if begins else days)]
        return max((known for known in days if known and known < day), default=None)

    def _earlier(self, clause: Clause, key: str, day: date) -> ComponentRecord:
        """Returns the record of `key` on an earlier adjustment day of `clause`."""
        if clause.looks_back and (clause.key, day) not in self._records:
            # Walk the chain from its start, so that its length does not deepen the stack.
            carried = self._carried(clause)
            start = (carried.adjusted_on if carried else None) or date.min
            for link in self._schedule.adjustments(clause.key):
                if start < link < day:
                    self._adjusted(clause, link)
        return self._in_force(key, day)

    def _is_given_for(self, ref: Ref, clause: Clause, day: date) -> bool:
        """Tells whether a given value applies on `day`. A given mean applies only to its window."""
        meant = self._schedule.last_adjustment(clause.key, self.given_on)
        if ref.moment is Moment.BASE or day == meant:
            return True
        symbol = clause.symbols.get(ref.key)
        if not symbol or not meant or ref.moment is Moment.PREVIOUS:
            return False
        reads = {(window_on(symbol, one), filled(symbol.series, one)) for one in (day, meant)}
        return symbol.value is not None or len(reads) == 1

    def _apply_formula(self, clause: Clause, day: date) -> ComponentRecord:
        assert clause.formula
        trees = [*clause.helpers.values(), *[clause.formula] * clause.steps]
        self._work += sum(1 for tree in trees for _ in walk(tree))
        if self._work > MAX_WORK:
            raise Refusal("Die Berechnung ist zu umfangreich: zu viele Stufen oder Kettenglieder.")
        if clause.faults:
            raise Refusal(clause.faults)
        given = {r: v for r, v in self._given.items() if self._is_given_for(r, clause, day)}
        before_day = last_day = self._before_day(clause, day)
        carried = self._carried(clause)
        approved = carried if carried and carried.adjusted_on == before_day else None
        own_previous = Ref(clause.key, Moment.PREVIOUS)

        def last() -> ComponentRecord | None:
            return self._earlier(clause, clause.key, last_day) if last_day else None

        has_threshold = clause.component.threshold_percent is not None
        # A rise that an earlier version's threshold held back is still due to a chain.
        was_held = bool(carried and carried.is_held and clause.is_chained)
        in_force = last() if (has_threshold or was_held) and own_previous not in given else None
        held = in_force if in_force and in_force.is_held else None
        if held:
            # A day on which the price stayed is no link of a chain.
            approved = held.rests_on
            before_day = approved.adjusted_on if approved else None

        def before() -> ComponentRecord | None:
            return held.rests_on if held else last()

        def price_of(ref: Ref, step: int = 0) -> Figure:
            if held and ref == own_previous:
                return stated(held.prices[step].by_formula, "price", example=held.example)
            return self._price_figure(clause, ref, step, day, before_day)

        figures = Figures(
            clause,
            day,
            self.sources,
            self.signing_year,
            given,
            price_of,
            before_day,
            before,
            approved,
            last=last,
        )
        gather(refs(clause.formula), figures.get)
        tiered = [r for r in figures.found if r.key in self._clauses and r not in given]
        tiers = [
            figures.found | {ref: price_of(ref, step) for ref in tiered}
            for step in range(clause.steps)
        ]
        symbols = figures.symbol_records()
        record = formula_record(
            clause, day, self._bases(clause), tiers, symbols, self._vat(clause.key)
        )
        if has_threshold and (old := self._old_prices(clause, in_force, given.get(own_previous))):
            record = under_threshold(clause, record, old, before() if in_force else None)
            if in_force and in_force.provisional:
                record = record.model_copy(update={"provisional": True})
        if day != self._schedule.last_adjustment(clause.key, self.day):
            return record
        try:
            earlier = before()
        except Refusal:
            earlier = None
        through = fuelled_prices(clause, self._clauses)
        shares = shares_of(clause, tiers[0], symbols, earlier, before_day, through, record.is_held)
        return record.model_copy(update={"shares": shares})

    def _old_prices(
        self, clause: Clause, in_force: ComponentRecord | None, given: Decimal | None
    ) -> Sequence[Price]:
        """Returns the prices that a threshold compares with: at first the base prices, if any."""
        if in_force:
            return in_force.prices
        bases = self._bases(clause) if given is None else [given]
        return base_record(clause, bases, Decimal(0)).prices

    def _price_figure(
        self, clause: Clause, ref: Ref, step: int, day: date, before_day: date | None
    ) -> Figure:
        other = self._clauses[ref.key]
        step = step if other.steps > 1 else 0
        when = {Moment.CURRENT: day, Moment.PREVIOUS: before_day}.get(ref.moment)
        if when is None:
            if not (bases := self._bases(other)):
                raise Refusal(no_base(clause.key, ref.key))
            return stated(bases[step], "tariff")
        if ref.key != clause.key and not other.in_force(max(when, self.tariff.valid_from)):
            raise Refusal(
                f"{clause.key}: Den Preis {ref.key} gibt es am {format_date(when)} nicht."
            )
        record = (
            self._in_force(ref.key, day) if when == day else self._earlier(clause, ref.key, when)
        )
        return stated(
            record.prices[step].by_formula,
            "price",
            example=record.example,
            provisional=record.provisional,
        )
