"""Prices that depend on how warm a customer's return water is."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from common.german import format_number
from pricing.clause.fields import Exact, Key
from pricing.clause.section import Section

# A larger factor is rather a percentage, such as 5 for 1.05.
_MOST_FACTOR = 3


class TemperatureClass(Section):
    """`upto` includes its limit and `below` does not. The last class may have neither."""

    upto: Exact | None = None
    below: Exact | None = None
    factor: Exact

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.upto is not None and self.below is not None:
            raise ValueError("„upto“ und „below“ schließen einander aus.")
        if not 0 < self.factor <= _MOST_FACTOR:
            raise ValueError(
                f"Der Faktor {format_number(self.factor)} ist nicht möglich. 5 % Zuschlag sind "
                "der Faktor 1,05, und 5 % Nachlass 0,95."
            )
        return self

    @property
    def limit(self) -> Decimal | None:
        return self.below if self.upto is None else self.upto

    def holds(self, degrees: Decimal) -> bool:
        return self.limit is None or degrees < self.limit or degrees == self.upto


class ReturnTemperature(Section):
    """Either a `formula` for an energy price `above` a temperature, or `classes` on any price.

    With `confirm` it needs a clerk's decision for the customer. None says that nobody has looked
    that up in the contract; it is charged like False. `agreed` takes the contract's temperature in
    place of the measured one.
    """

    above: Exact | None = None
    formula: str = ""
    symbol: Key = "TRK"
    confirm: bool | None = None
    classes: Annotated[tuple[TemperatureClass, ...], Field(max_length=30)] = ()
    agreed: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.classes and (self.formula or self.above is not None):
            raise ValueError("Es gelten entweder „classes“ oder „above“ mit „formula“.")
        if not self.classes and (self.above is None or not self.formula):
            raise ValueError(f"Das Feld „{'above' if self.above is None else 'formula'}“ fehlt.")
        for number, (one, following) in enumerate(pairwise(self.classes), 1):
            if one.limit is None:
                raise ValueError(f"Klasse {number} hat keine Grenze. Nur die letzte ist offen.")
            if following.limit is not None and (following.limit, following.upto is not None) <= (
                one.limit,
                one.upto is not None,
            ):
                raise ValueError(
                    f"Klasse {number + 1}: Die Grenzen müssen aufsteigen, aber "
                    f"{format_number(following.limit)} °C folgt auf {format_number(one.limit)} °C."
                )
        return self

    def moves(self, degrees: Decimal) -> bool:
        """Tells whether the price is another one at this temperature, or has no class for it."""
        if self.above is not None:
            return degrees > self.above
        return factor_at(self.classes, degrees) != 1


def factor_at(classes: Sequence[TemperatureClass], degrees: Decimal) -> Decimal | None:
    """Returns None if it is warmer than the last class."""
    return next((one.factor for one in classes if one.holds(degrees)), None)


def described(classes: Sequence[TemperatureClass]) -> Iterator[str]:
    """Yields each class in a customer's words, such as `über 55 °C 5 % Zuschlag`."""
    for before, one in zip([None, *classes], classes, strict=False):
        limits = []
        if before and before.limit is not None:
            limits.append(
                f"{'ab' if before.upto is None else 'über'} {format_number(before.limit)}"
            )
        if one.limit is not None:
            word = "bis" if one.below is None else "bis unter" if limits else "unter"
            limits.append(f"{word} {format_number(one.limit)}")
        span = f"{' '.join(limits)}\u00a0°C" if limits else "immer"
        yield f"{span} {effect(one.factor) or 'ohne Zu- oder Abschlag'}"


def effect(factor: Decimal) -> str:
    """Returns `5 % Zuschlag` for 1.05, or "" for 1."""
    percent = format_number((abs(factor - 1) * 100).normalize())
    return "" if factor == 1 else f"{percent}\u00a0% {'Zuschlag' if factor > 1 else 'Abschlag'}"
