"""Moves a symbol to a new base year or a successor series, as a new version of the terms."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from common.errors import Refusal
from common.exact import places_of, round_half_up
from common.german import format_number, join_words
from common.periods import describe_periods
from common.storage.revisions import fingerprint_of
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey
from indices.series.rolling import is_rolling
from pricing.adjustments.stale_bases import FACTOR_PLACES
from pricing.clause.clauses import Clause, clauses_of, merged_symbols
from pricing.clause.evaluation import Evaluation
from pricing.clause.fields import Months
from pricing.clause.parser import FormulaError
from pricing.clause.record import Figure
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import tariff_from_data
from pricing.clause.terms import Symbol, Terms
from pricing.clause.tree import Moment, Ref
from pricing.clause.windows import MissingValues, SeriesReader
from pricing.tariffs.remarks import COMPUTED

Method = Literal["long_series", "chaining"]


@dataclass(frozen=True)
class RebasingPlan:
    """Says how to move one symbol to the `target` series.

    Chaining uses `factor` (new over old), or else computes it from `overlap`, by default January of
    the new base year. A long series uses `base_period` if the tariff does not say which months its
    base came from. `places` defaults to those of the old base.
    """

    symbol: str
    target: SeriesData
    method: Method
    valid_from: date
    overlap: Months | None = None
    factor: Decimal | None = None
    base_period: Months | None = None
    places: int | None = None


@dataclass(frozen=True)
class Restated:
    """One base value before and after. Both are None where it goes by the year of signing."""

    components: list[str]
    old: Decimal | None
    new: Decimal | None
    how: str


@dataclass(frozen=True)
class Rebased:
    terms: Terms
    bases: list[Restated]
    sentence: str

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(f"{self.terms.as_data()} {self.sentence}")


def rebase(terms: Terms, plan: RebasingPlan, sources: Sources) -> Rebased:
    users: dict[str, tuple[Symbol, list[str]]] = {}
    for clause in clauses_of(terms).values():
        if (symbol := clause.symbols.get(plan.symbol)) and symbol.series:
            users.setdefault(symbol.model_dump_json(), (symbol, []))[1].append(clause.key)
    if not users:
        raise Refusal(f"„{plan.symbol}“ ist in diesem Tarif kein Index.")
    editions = {(symbol.series, symbol.base_year) for symbol, _ in users.values()}
    if len(editions) > 1:
        raise Refusal(f"„{plan.symbol}“ steht für mehrere Reihen. Bitte im Tarif einzeln ändern.")
    old = next(iter(users.values()))[0]
    if is_rolling(old.series):
        raise Refusal(f"„{plan.symbol}“ wechselt seine Reihe mit dem Jahr. Bitte im Tarif ändern.")
    if old.base_year == plan.target.base_year and _means(old.series, plan.target, sources):
        raise Refusal(f"„{plan.symbol}“ liest diese Reihe schon.")

    if not all(symbol.has_base for symbol, _ in users.values()):
        raise Refusal(
            f"„{plan.symbol}“ hat im Tarif keinen Basiswert, der sich umrechnen ließe. Bitte Reihe "
            "und Formel in einer neuen Fassung selbst ändern."
        )

    data: dict[str, Any] = terms.as_data() | {"valid_from": plan.valid_from.isoformat()}
    for holder in (data, *data["components"].values()):
        if holder.get("first_adjustment", "9") < data["valid_from"]:
            del holder["first_adjustment"]
    for fields, symbol in definitions(terms, data, plan.symbol):
        fields.update(_new_fields(symbol, fields, plan, sources))
    bases = [_restate(symbol, plan, sources, keys)[0] for symbol, keys in users.values()]
    rebased = tariff_from_data(data)
    _require_named_base(rebased, plan.symbol)
    if plan.target.base_year not in (None, old.base_year):
        _require_ratio(terms, plan.symbol)
    return Rebased(rebased, bases, _sentence(old, plan, bases))


def _require_named_base(terms: Terms, key: str) -> None:
    """Refuses a formula that prints the base as a number, which would stay on the old base year."""
    for clause in clauses_of(terms).values():
        moments = {ref.moment for ref in clause.refs if ref.key == key}
        if moments == {Moment.CURRENT}:
            raise Refusal(
                f"Die Formel von {clause.key} nennt den Basiswert nicht als {key}0, und eine Zahl "
                "in der Formel wird nicht umgerechnet. Bitte zuerst die Formel ändern."
            )


def _require_ratio(terms: Terms, key: str) -> None:
    """Refuses a formula that counts index points, as these are worth more on a newer base year."""
    for clause in clauses_of(terms).values():
        if clause.formula and key in clause.symbols:
            with suppress(FormulaError):
                # The scales lie far apart, so that a floor or a cap in points shows too.
                if len({_on_scale(clause, key, Fraction(1000) ** n) for n in (-1, 0, 1)}) > 1:
                    raise Refusal(
                        f"Die Formel von {clause.key} rechnet mit Punkten von {key}, nicht nur mit "
                        f"dem Verhältnis zu {key}0. Auf einem neuen Basisjahr ändert sich deshalb "
                        "auch ihr Faktor. Bitte Reihe, Basiswert und Formel in einer neuen Fassung "
                        "selbst ändern."
                    )


def _on_scale(clause: Clause, key: str, scale: Fraction) -> Fraction:
    """Evaluates the formula on arbitrary figures, with those of one symbol multiplied."""

    def figure(ref: Ref) -> Fraction:
        if ref.moment is Moment.CURRENT and ref.key in clause.helpers:
            return Evaluation(clause.helpers[ref.key], figure).value
        return Fraction(107 if ref.moment is Moment.CURRENT else 101) * (
            scale if ref.key == key else 1
        )

    assert clause.formula
    return Evaluation(clause.formula, figure).value


def definitions(
    terms: Terms, data: dict[str, Any], key: str
) -> Iterator[tuple[dict[str, Any], Symbol]]:
    """Yields each place in `data` that defines the symbol, with the symbol as it counts there."""
    if key in terms.symbols and terms.symbols[key].series:
        yield data["symbols"][key], terms.symbols[key]
    for name, component in terms.components.items():
        symbol = merged_symbols(terms, component).get(key)
        if key in component.symbols and symbol and symbol.series:
            yield data["components"][name]["symbols"][key], symbol


def _new_fields(
    symbol: Symbol, written: dict[str, Any], plan: RebasingPlan, sources: Sources
) -> dict[str, Any]:
    moved = _moved(symbol, plan.target, sources)
    fields: dict[str, Any] = {}
    if {"series", "base_year", "frequency"} & set(written):
        fields = {"base_year": moved.base_year, "frequency": moved.frequency}
        fields |= {"series": moved.series} if "series" in written else {}
    # Under weights of its own, an inherited base has another mean.
    if {"base", "base_period", "weights"} & set(written):
        restated, example = _restate(symbol, plan, sources, [])
        # A chained base is no longer the mean of any period.
        period = (symbol.base_period or plan.base_period) if plan.method == "long_series" else None
        if symbol.base is not None or plan.method == "chaining":
            fields |= {"base": restated.new, "base_period": period and str(period)}
            fields |= {"example": True} if example else {}
    return fields


def _means(reference: str, target: SeriesData, sources: Sources) -> bool:
    """Tells whether a calculation would read the target, and not a series that fits better."""
    try:
        return any(one.key.identity == target.key.identity for one in sources.find(reference))
    except Refusal:
        return False


def _moved(symbol: Symbol, target: SeriesData, sources: Sources) -> Symbol:
    """Points the symbol at the target, keeping its table and qualifiers where they still fit."""
    old, key = SeriesKey.parse(symbol.series), target.key
    keeps_table = old.statistic and old.statistic == key.statistic
    table = symbol.series.partition("/")[0].strip() if keeps_table else key.statistic
    reference = str(SeriesKey(table, key.code, old.qualifiers))
    if not (old.qualifiers and old.finds(key, target.label) and _means(reference, target, sources)):
        reference = str(SeriesKey(table, key.code, key.qualifiers))
    return symbol.model_copy(
        update={
            "series": reference,
            "base_year": target.base_year,
            "frequency": symbol.frequency and target.frequency,
        }
    )


def _mean(key: str, symbol: Symbol, months: Months, sources: Sources) -> Figure:
    reader = SeriesReader(key, symbol.model_copy(update={"round": None}), sources, [months])
    try:
        return reader.read(months, None, fixed_base=True)
    except MissingValues as missing:
        periods = describe_periods(list(missing.gaps[0].periods))
        message = (
            f"Der Reihe {_edition(symbol.series, symbol.base_year)} fehlen Werte: {periods}. Bitte "
            "diese importieren, einen anderen Zeitraum wählen oder einen Verkettungsfaktor angeben."
        )
        raise MissingValues([replace(missing.gaps[0], message=message)]) from None


def base_from_series(key: str, symbol: Symbol, sources: Sources) -> Decimal | None:
    """Returns what the series gives for the months of a stated base, to as many places."""
    if symbol.base is None or symbol.base_period is None:
        return None
    try:
        mean = _mean(key, symbol, symbol.base_period, sources)
    except Refusal:
        return None
    return None if mean.example else round_half_up(mean.exact, places_of(symbol.base))


def _restate(
    symbol: Symbol, plan: RebasingPlan, sources: Sources, components: list[str]
) -> tuple[Restated, bool]:
    """Returns the old and the new base, and whether the new one rests on example values."""
    moved = _moved(symbol, plan.target, sources)
    if symbol.base is None and symbol.base_period is None:
        return Restated(components, None, None, "wird aus der neuen Reihe berechnet"), False
    places = plan.places
    if places is None:
        places = 2 if symbol.base is None else max(places_of(symbol.base), 1)
    if plan.method == "long_series":
        period = symbol.base_period or plan.base_period
        if period is None:
            raise Refusal(
                f"Der Tarif nennt nicht, aus welchen Monaten {plan.symbol}0 stammt. Bitte diesen "
                "Zeitraum angeben oder einen Verkettungsfaktor verwenden."
            )
        mean = _mean(plan.symbol, moved, period, sources)
        new = mean.value if symbol.base is None else round_half_up(mean.exact, places)
        how = f"lange Reihe, Mittelwert {period.german}"
        return Restated(components, symbol.base, new, how), mean.example

    factor, how, example = _factor(symbol, moved, plan, sources)
    old = symbol.base
    if old is None:
        assert symbol.base_period
        computed = _mean(plan.symbol, symbol, symbol.base_period, sources)
        old, example = computed.value, example or computed.example
        how += f"; {COMPUTED} {symbol.base_period.german}"
    new = round_half_up(Fraction(old) * Fraction(factor), places)
    return Restated(components, old, new, how), example


def _factor(
    old: Symbol, new: Symbol, plan: RebasingPlan, sources: Sources
) -> tuple[Decimal, str, bool]:
    """Returns the chaining factor as printed, how it was found, and if it rests on examples."""
    if plan.factor is not None:
        if plan.factor <= 0:
            raise Refusal("Der Verkettungsfaktor muss größer als 0 sein.")
        return plan.factor, f"Verkettungsfaktor {format_number(plan.factor)}", False
    if plan.overlap is None and not plan.target.base_year:
        raise Refusal("Bitte angeben, über welchen Zeitraum die Reihen verkettet werden.")
    january = (plan.target.base_year or 0) * 12
    overlap = plan.overlap or Months(january, january + max(plan.target.frequency.months - 1, 0))
    before, after = (
        _mean(plan.symbol, symbol.model_copy(update={"weights": None}), overlap, sources)
        for symbol in (old, new)
    )
    if not before.exact:
        raise Refusal(f"Division durch null: Die alte Reihe steht {overlap.german} bei 0.")
    factor = round_half_up(after.exact / before.exact, FACTOR_PLACES)
    how = (
        f"Verkettungsfaktor {format_number(factor)} = {format_number(after.value)} / "
        f"{format_number(before.value)}, {overlap.german}"
    )
    return factor, how, before.example or after.example


def _edition(code: str, base_year: int | None) -> str:
    return f"{code} ({base_year} = 100)" if base_year else code


def _sentence(old: Symbol, plan: RebasingPlan, bases: list[Restated]) -> str:
    before = _edition(SeriesKey.parse(old.series).code, old.base_year)
    after = _edition(plan.target.key.code, plan.target.base_year)
    sentences = [f"Der Index {plan.symbol} folgt statt der Reihe {before} nun der Reihe {after}."]
    for base in bases:
        users = f" für {join_words(base.components)}" if len(bases) > 1 else ""
        if base.old is not None and base.new is not None:
            sentences.append(
                f"Sein Basiswert{users} ändert sich dadurch von {format_number(base.old)} auf "
                f"{format_number(base.new)} ({base.how})."
            )
        else:
            sentences.append(f"Sein Basiswert{users} wird aus der neuen Reihe berechnet.")
    return " ".join(sentences)
