"""The numbers in a version that a clerk copies from the contract, and where its data holds them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from common.german import format_date
from pricing.clause.terms import Symbol, Terms

Path = tuple[str | int, ...]


@dataclass(frozen=True)
class BaseFigure:
    """`key` can be a form field's name, and is the same in each version that has the figure."""

    key: str
    label: str
    unit: str
    value: Decimal


def figures_of(terms: Terms) -> dict[Path, BaseFigure]:
    """Returns the base prices, base values, fixed and dated values, by their path in the data."""
    return {
        path: BaseFigure(_key(path), label, unit, value)
        for path, label, unit, value in (*_prices(terms), *_values(terms))
    }


def got(data: Any, path: Path) -> Any:
    """Returns what the nested mappings hold at the path, or None."""
    for step in path:
        data = (data or {}).get(step)
    return data


def put(data: Any, path: Path, value: object) -> None:
    for step in path[:-1]:
        data = data[step]
    data[path[-1]] = value


def _key(path: Path) -> str:
    return re.sub(r"[^A-Za-z0-9_-]", lambda m: f"-u{ord(m[0]):x}-", "-".join(map(str, path)))


def _prices(terms: Terms) -> Iterator[tuple[Path, str, str, Decimal]]:
    for key, component in terms.components.items():
        name = f"Basispreis {component.name or key}"
        tiering = "zones" if component.zones else "brackets"
        holders: list[tuple[Path, str, Any]] = [(("components", key), name, component)]
        holders += [
            (("components", key, tiering, step), f"{name}, Stufe {step + 1}", tier)
            for step, tier in enumerate(component.tiers)
        ]
        for path, label, holder in holders:
            unit = (holder.unit or component.unit).german
            if holder.base is not None:
                yield (*path, "base"), label, unit, holder.base
            for year, price in holder.base_by_signing_year.items():
                place = (*path, "base_by_signing_year", str(year))
                word = "von" if terms.year_of_bases else "ab"
                yield place, f"{label}, Verträge {word} {year}", unit, price


def _values(terms: Terms) -> Iterator[tuple[Path, str, str, Decimal]]:
    places: list[tuple[Path, str, Symbol, str]] = [
        (("symbols", key), key, symbol, "") for key, symbol in terms.symbols.items()
    ]
    places += [
        (("components", name, "symbols", key), key, symbol, f" für {component.name or name}")
        for name, component in terms.components.items()
        for key, symbol in component.symbols.items()
    ]
    for path, key, symbol, user in places:
        shared = symbol if symbol.kinds else terms.symbols.get(key, symbol)
        title, unit = symbol.name or shared.title, symbol.unit or shared.unit
        about = (f" ({title})" if title else "") + user
        if symbol.base is not None:
            edition = f"{shared.base_year} = 100" if shared.base_year else ""
            yield (*path, "base"), f"Basiswert {key}0{about}", unit or edition, symbol.base
        if symbol.value is not None:
            yield (*path, "value"), f"Wert {key}{about}", unit, symbol.value
        for day, value in (symbol.values or {}).items():
            label = f"Wert {key}{about} ab {format_date(day)}"
            yield (*path, "values", day.isoformat()), label, unit, value
