"""Makes a change of one version in another, as far as that one only copied what was changed.

A field counts as copied if it is equal. So it does not matter what made the other version.
"""

import copy
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from common.errors import Refusal
from common.exact import places_of, round_half_up
from indices.storing.stored import stored_rates, stored_series
from pricing.clause.clauses import clauses_of
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import tariff_from_data
from pricing.clause.terms import Symbol, Terms
from pricing.clause.windows import SeriesReader
from pricing.tariffs.figures import Path, got, put
from pricing.tariffs.remarks import edition, restatements

_EDITION = ("series", "base_year")
_BASE = ("base", "base_period", "base_window")
_AMOUNTS = ("base", "base_by_signing_year", "zones", "brackets")
_TIERS = ("zones", "brackets")
_NOTES = ("notes", "sheet_notes")
# If another version has these differently, that is plainly its own choice.
_OWN = {"base", "value", "name", "note", "source", "role", "example", "supplier", "network"}


@dataclass(frozen=True)
class Carried:
    """`doubts` names what was left as it is, although it may rest on what was changed."""

    terms: Terms
    doubts: list[str]


def carry(old: Terms, new: Terms, other: Terms, remark: str = "") -> Carried:
    """Makes the change from `old` to `new` in `other`, whose remark tells of its rebasings."""
    merge = _Merge(other)
    data = merge.fields(old.as_data(), new.as_data(), other.as_data(), ())
    if data.get("first_adjustment", "9") < data["valid_from"]:
        del data["first_adjustment"]
    data = copy.deepcopy(data)
    doubts = merge.doubts + _carry_symbols(old, new, other, remark, data)
    return Carried(tariff_from_data(data), list(dict.fromkeys(doubts)))


def _same(one: Any, two: Any) -> bool:
    """Compares data in which 110 and 110.00 are the same."""
    if isinstance(one, dict) and isinstance(two, dict):
        return one.keys() == two.keys() and all(_same(one[key], two[key]) for key in one)
    if isinstance(one, list) and isinstance(two, list):
        return len(one) == len(two) and all(map(_same, one, two))
    if all(isinstance(text, str) and re.fullmatch(r"-?\d+(\.\d+)?", text) for text in (one, two)):
        return Decimal(one) == Decimal(two)
    return bool(one == two)


class _Merge:
    """A three-way merge of tariff data. None stands for a field that is left out."""

    def __init__(self, other: Terms) -> None:
        self.other = other
        self.doubts: list[str] = []

    def fields(self, old: Any, new: Any, own: Any, path: Path) -> dict[str, Any]:
        kept = self._kept(old, new, own, path)
        order = new | own if list(old) == list(own) else own | new
        merged = {
            name: own.get(name)
            if name in kept
            else self._value(old.get(name), new.get(name), own.get(name), (*path, name))
            for name in order
        }
        if path and path[-1] in ("components", "symbols") and own.keys() - old.keys():
            # What seems gone may only have been renamed.
            for name in old.keys() - own.keys():
                if old[name] != new.get(name):
                    self._doubt((*path, name))
        return {name: value for name, value in merged.items() if value is not None}

    def _kept(self, old: Any, new: Any, own: Any, path: Path) -> tuple[str, ...]:
        """Returns the fields that only make sense together, if each side changed some of them."""
        if not path:
            return ("valid_from", "key")

        def differs(data: Any, names: tuple[str, ...]) -> bool:
            return any(not _same(old.get(name), data.get(name)) for name in names)

        groups: tuple[tuple[str, ...], tuple[str, ...]]
        is_symbol = path[-2:-1] == ("symbols",)
        if is_symbol:
            groups = (_EDITION, _BASE)
        elif path[0] == "components" and (len(path) == 2 or isinstance(path[-1], int)):
            groups = (("unit", "by"), _AMOUNTS)
        else:
            return ()
        scale, amounts = groups
        both = scale + amounts
        if is_symbol and differs(own, scale) and not differs(new, scale):
            return amounts
        if (differs(new, scale) and differs(own, both)) or (
            differs(own, scale) and differs(new, amounts)
        ):
            if any(not _same(new.get(name), own.get(name)) for name in both):
                self._doubt(path)
            return both
        return ()

    def _value(self, old: Any, new: Any, own: Any, path: Path) -> Any:
        name = path[-1]
        if old == new or (_same(new, own) and not _same(old, own)):
            return own
        if name in ("symbols", "rounding", "changes", "base_by_signing_year"):
            return self.fields(old or {}, new or {}, own or {}, path) or None
        if all(isinstance(one, dict) for one in (old, new, own)):
            return self.fields(old, new, own, path)
        has_passed = name == "first_adjustment" and (old or "") < self.other.valid_from.isoformat()
        if _same(old, own) or (has_passed and own is None):
            return new
        if name in _NOTES:
            old, new, own = old or [], new or [], own or []
            added = [note for note in new if note not in old + own]
            return [note for note in own if note in new or note not in old] + added or None
        if name in _TIERS and old and new and own and len(old) == len(new) == len(own):
            tiers = enumerate(zip(old, new, own, strict=True))
            return [self.fields(*three, (*path, step)) for step, three in tiers]
        is_dated = path[-2:-1] in (("values",), ("base_by_signing_year",))
        is_gone = own is None and isinstance(old, dict)
        if not (name in _OWN or is_dated or is_gone):
            self._doubt(path)
        return own

    def _doubt(self, path: Path) -> None:
        nouns = {"components": "Preis", "symbols": "Formelzeichen"}
        named = [
            f"{nouns[str(one)]} {path[n + 1]}" for n, one in enumerate(path[:-1]) if one in nouns
        ]
        self.doubts.append(", ".join(named) or "Allgemeine Angaben des Tarifs")


def _carry_symbols(old: Terms, new: Terms, other: Terms, remark: str, data: Any) -> list[str]:
    """Follows the symbols as each price sees them, since they may be rebased or defined elsewhere.

    Writes into `data`, and returns the doubts.
    """
    doubts = []
    before, after = clauses_of(old), clauses_of(new)
    for name, clause in clauses_of(other).items():
        if name not in before or name not in after or name not in data["components"]:
            continue
        for key, own in clause.symbols.items():
            was, now = before[name].symbols.get(key), after[name].symbols.get(key)
            if not was or not now or was == now:
                continue
            values: dict[Path, Decimal | None] = {}
            if edition(was) == edition(own):
                values = _copied(was, now, own)
            elif edition(now) != edition(own) and _basis(was) != _basis(now):
                values = _derived(key, name, was, now, own, remark)
                if not values:
                    doubts.append(f"Basiswert {key}0, der dort für eine andere Reihe gilt")
            for tail, value in values.items():
                home = _home(other, name, key, str(tail[0]))
                place = (*home, *tail)
                if value is None:
                    continue
                if tail == ("base",) and own.base_period and edition(was) != edition(own):
                    put(data, (*home, "base_period"), str(now.base_period))
                if _same(got(data, place), f"{value:f}"):
                    continue
                # Other prices may read a shared symbol, and were not meant.
                is_wider = len(home) < len(_home(old, name, key, str(tail[0])))
                if is_wider or got(data, place[:-1]) is None:
                    doubts.append(f"Formelzeichen {key}")
                else:
                    put(data, place, f"{value:f}")
    return doubts


def _basis(symbol: Symbol) -> object:
    """Returns all that a rebasing takes from a symbol."""
    weights = symbol.base_period and symbol.weights
    return edition(symbol), symbol.base, symbol.base_period, symbol.base_window, weights


def _home(terms: Terms, component: str, key: str, field: str) -> Path:
    own = terms.components[component].symbols.get(key)
    if own and (own.kinds or getattr(own, field) is not None):
        return ("components", component, "symbols", key)
    return ("symbols", key)


def _copied(was: Symbol, now: Symbol, own: Symbol) -> dict[Path, Decimal | None]:
    if edition(now) != edition(was):
        return {}
    values: dict[Path, Decimal | None] = {}
    for field in ("base", "value"):
        held, wrong, right = (getattr(one, field) for one in (own, was, now))
        if held is not None and held == wrong != right:
            values[field,] = right
    if was.values and now.values and own.values:
        for day, value in now.values.items():
            if own.values.get(day) == was.values.get(day) != value:
                values["values", day.isoformat()] = value
    return values


def _derived(
    key: str, component: str, was: Symbol, now: Symbol, own: Symbol, remark: str
) -> dict[Path, Decimal | None]:
    """Derives a rebased base value again. None means that it stays; no entry, that no one knows."""
    steps = restatements(remark, key, component)
    if edition(was) != edition(now) or was.base_window != now.base_window:
        return {}
    if own.base_period:
        if (was.base_period, was.weights) == (now.base_period, now.weights):
            return {("base",): None}
        if own.base is None or own.base_period != was.base_period or not now.base_period:
            return {}
        moved = own.model_copy(update={"base_period": now.base_period, "weights": now.weights})
        return {("base",): round_half_up(_mean(key, moved)[0], places_of(own.base))}
    if not steps or steps[-1].new != own.base or not all(step.factor for step in steps):
        return {}
    if was.base is not None and was.base != steps[0].old:
        return {}
    base = now.base if now.base is not None else _mean(key, now)[1]
    for step in steps:
        base = step.chained(base)
    return {("base",): base}


def _mean(key: str, symbol: Symbol) -> tuple[Fraction, Decimal]:
    """Returns the mean of the symbol's base period, exactly and as printed."""
    if symbol.base_period is None:
        raise Refusal(f"Der Basiswert {key}0 fehlt.")
    sources = Sources(stored_series([symbol.series]), stored_rates())
    plain = symbol.model_copy(update={"round": None})
    reader = SeriesReader(key, plain, sources, [symbol.base_period])
    mean = reader.read(symbol.base_period, None, fixed_base=True)
    return mean.exact, mean.value
