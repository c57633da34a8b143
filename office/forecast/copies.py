"""Changed copies of a tariff's terms."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from pricing.clause.terms import Component, Symbol, Terms


def with_components(terms: Terms, change: Callable[[str, Component], Component]) -> Terms:
    components = {key: change(key, one) for key, one in terms.components.items()}
    return terms.model_copy(update={"components": components})


def with_symbols(terms: Terms, change: Callable[[str, Symbol], Symbol]) -> Terms:
    """Changes the tariff's symbols and those that components set for themselves."""

    def changed(holder: Terms | Component) -> dict[str, Any]:
        return {"symbols": {key: change(key, one) for key, one in holder.symbols.items()}}

    terms = with_components(terms, lambda _, one: one.model_copy(update=changed(one)))
    return terms.model_copy(update=changed(terms))


def with_base_prices(component: Component, bases: Sequence[Decimal]) -> Component:
    """Returns a copy with these base prices, one per tier and the same for every signing year."""
    fields = [{"base": base, "base_by_signing_year": {}} for base in bases]
    if not component.tiers:
        return component.model_copy(update=fields[0] if fields else {})
    tiers = tuple(t.model_copy(update=f) for t, f in zip(component.tiers, fields, strict=True))
    return component.model_copy(update={"zones" if component.zones else "brackets": tiers})


def carrying_forward(terms: Terms) -> Terms:
    """Returns a copy that uses the last known value for a missing one, whatever the terms say."""
    return with_symbols(
        terms, lambda _, one: one.model_copy(update={"if_missing": "carry_forward"})
    )


def backdated(terms: Terms, start: date) -> Terms:
    """Returns a copy that applies from `start`. A component that begins later keeps its dates."""
    if terms.valid_from <= start:
        return terms

    def from_start(_: str, component: Component) -> Component:
        if (component.valid_from or date.min) > terms.valid_from:
            return component
        return component.model_copy(update={"valid_from": None, "first_adjustment": None})

    update = {"valid_from": start, "first_adjustment": None, "base_signed_in": terms.year_of_bases}
    return with_components(terms, from_start).model_copy(update=update)
