"""Whether published prices come out of the tariff, exactly or within the indices' last digits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Literal

from common.errors import Refusal
from common.exact import places_of, scaled
from common.tabular import Problems, read_table
from pricing.checks.findings import is_index
from pricing.clause.calculator import calculate
from pricing.clause.clauses import Clause, clauses_of, involved_in
from pricing.clause.names import plain_name, resolve
from pricing.clause.record import Calculation, ComponentRecord
from pricing.clause.sources import Sources
from pricing.clause.terms import Rounding, Terms
from pricing.clause.tree import Moment, Ref
from pricing.sheet.price_table import price_name

Verdict = Literal["match", "rounding", "mismatch"]
VERDICT_NAMES = {"match": "stimmt", "rounding": "durch Rundung erklärt", "mismatch": "weicht ab"}
_HEADINGS = {
    "component": ["component", "Bestandteil", "Preisbestandteil", "Komponente"],
    "step": ["step", "Stufe"],
    "net": ["net", "Netto", "Nettopreis"],
    "gross": ["gross", "Brutto", "Bruttopreis"],
}


@dataclass(frozen=True)
class Published:
    """A printed price. With `is_gross`, `net` holds the gross price."""

    component: str
    step: int
    net: Decimal
    place: str = ""
    is_gross: bool = False


@dataclass(frozen=True)
class VerifiedPrice:
    """A published price beside the computed one.

    `lowest` and `highest` allow for rounded indices: a printed 103.4 may be 103.35 to 103.45.
    """

    published: Published
    name: str
    unit: str
    computed: Decimal
    lowest: Decimal
    highest: Decimal

    @property
    def difference(self) -> Decimal:
        return self.published.net - self.computed

    @property
    def verdict(self) -> Verdict:
        if not self.difference:
            return "match"
        return "rounding" if self.lowest <= self.published.net <= self.highest else "mismatch"

    @property
    def verdict_name(self) -> str:
        return VERDICT_NAMES[self.verdict]


def read_published(content: bytes, name: str) -> list[Published]:
    table = read_table(content, name, _HEADINGS, ["component"])
    if not (kind := next((one for one in ("net", "gross") if one in table.columns), "")):
        raise Refusal(f"{name}: Es fehlt die Spalte „net“ oder „Netto“, ersatzweise „Brutto“.")
    # Beside nothing that tells otherwise, a price such as 55.279 or 55,279 has decimals.
    usual = "," if any("," in row.text(table.columns[kind]) for row in table.rows()) else "."
    mark, problems, rows = table.decimal_mark(kind, default=usual), Problems(), []
    for record in table.records(problems):
        with problems:
            step = record["step"].number() if record["step"].text else Decimal(1)
            if step != int(step):
                raise record["step"].refusal("ist keine Stufe; gezählt wird ab 1.")
            component, amount = record["component"], record[kind].number(mark)
            rows.append(
                Published(component.text, int(step), amount, component.place, kind == "gross")
            )
    problems.refuse_if_any()
    if not rows:
        raise Refusal(f"{name}: Die Datei enthält keine Preise.")
    return rows


@dataclass(eq=False)
class Verifier:
    """Recomputes an old sheet's prices. `given` holds the indices as that sheet printed them."""

    tariff: Terms
    day: date
    sources: Sources
    signing_year: int | None
    given: Mapping[str, Decimal]

    def __post_init__(self) -> None:
        self._result = self._calculate(self.tariff, {})
        self._ranges: dict[str, list[ComponentRecord]] = {}

    def rows(self, published: Sequence[Published]) -> list[VerifiedPrice]:
        rows, problems = [], []
        for one in published:
            try:
                rows.append(self._row(one))
            except Refusal as refusal:
                problems.append(f"{one.place}: {refusal}".removeprefix(": "))
        if problems:
            raise Refusal(problems)
        return rows

    def _row(self, published: Published) -> VerifiedPrice:
        known = {one.component: one for one in self._result.components}
        loose = {key.casefold(): one for key, one in known.items()}
        component = known.get(published.component) or loose.get(published.component.casefold())
        if component is None:
            raise Refusal(
                f"„{published.component}“ gibt es nicht; der Tarif hat {', '.join(known)}."
            )
        if not 1 <= published.step <= len(component.prices):
            raise Refusal(f"{component.component} hat keine Stufe {published.step}.")
        price = component.prices[published.step - 1]
        prices = [one.prices[price.step - 1] for one in (component, *self._extremes(component))]
        nets = [one.gross if published.is_gross else one.net for one in prices]
        return VerifiedPrice(
            replace(published, component=component.component),
            price_name(component, price),
            price.unit.german + " brutto" * published.is_gross,
            nets[0],
            min(nets),
            max(nets),
        )

    def _calculate(self, tariff: Terms, moved: Mapping[Ref, Decimal]) -> Calculation:
        keys = {ref.key for ref in moved}
        kept = {n: v for n, v in self.given.items() if resolve(plain_name(n), keys) not in moved}
        given = kept | {str(ref): value for ref, value in moved.items()}
        return calculate(
            tariff, self.day, self.sources, signing_year=self.signing_year, given=given
        )

    def _extremes(self, component: ComponentRecord) -> list[ComponentRecord]:
        """Returns the lowest and the highest prices that the printed figures' rounding allows."""
        key = component.component
        if key not in self._ranges:
            printed, smooth = self._printed(key), _unrounded(self.tariff)

            def price(tariff: Terms, moved: Mapping[Ref, Decimal]) -> ComponentRecord:
                found = self._calculate(tariff, moved).component(key)
                assert found
                return found

            start = price(smooth, printed).prices[0].exact
            upwards = {}
            for ref, value in printed.items():
                moved = price(smooth, printed | {ref: value + _half_digit(value)})
                upwards[ref] = _half_digit(value) * (1 if moved.prices[0].exact >= start else -1)
            self._ranges[key] = [
                price(
                    self.tariff, {ref: printed[ref] + way * step for ref, step in upwards.items()}
                )
                for way in (-1, 1)
            ]
        return self._ranges[key]

    def _printed(self, key: str) -> dict[Ref, Decimal]:
        """Returns the index figures that were typed in or stated, and so may have been rounded."""
        clauses = clauses_of(self.tariff)
        involved = involved_in(key, clauses)
        found: dict[Ref, list[Decimal]] = {}
        for record in self._result.components:
            if record.component in involved:
                for ref, value in _stated(clauses[record.component], record):
                    found.setdefault(ref, []).append(self._as_typed(ref, value))
        # One name can be given only one value, so bases that differ between components stay put.
        return {ref: values[-1] for ref, values in found.items() if len(set(values)) == 1}

    def _as_typed(self, ref: Ref, otherwise: Decimal) -> Decimal:
        typed = (v for n, v in self.given.items() if resolve(plain_name(n), [ref.key]) == ref)
        return next(typed, otherwise)


def _stated(clause: Clause, record: ComponentRecord) -> Iterator[tuple[Ref, Decimal]]:
    for symbol in record.symbols:
        if not is_index(definition := clause.symbols[symbol.symbol]):
            continue
        # A chain started from the base, although its later links no longer show it.
        if clause.is_chained and not symbol.base and definition.base is not None:
            yield Ref(symbol.symbol, Moment.BASE), definition.base
        for moment in Moment:
            figure = getattr(symbol, moment)
            if figure and figure.origin in ("given", "tariff") and figure.actual is None:
                yield Ref(symbol.symbol, moment), figure.value


def _half_digit(value: Decimal) -> Decimal:
    """Returns just under half of the last digit, since a full half would have been rounded up."""
    return scaled(499_999, places_of(value) + 6)


def _unrounded(tariff: Terms) -> Terms:
    """Returns the tariff with next to no rounding, so that a small step moves the price."""
    exact = Rounding(mean="exact", ratio="exact", term="exact", factor="exact", price="10")
    components = {
        key: component.model_copy(update={"rounding": exact})
        for key, component in tariff.components.items()
    }
    return tariff.model_copy(update={"components": components})
