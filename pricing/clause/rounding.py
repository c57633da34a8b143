"""Rounding rules as a tariff states them."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import Literal, Self

from common import german
from common.exact import places_of, scaled

Mode = Literal["half_up", "down", "up"]
MAX_PLACES = 12
_RULE = re.compile(r"(?:(\d{1,2})|step\s+(\d{1,6}(?:[.,]\d{1,12})?))(?:\s+(down|up))?")


@dataclass(frozen=True)
class Rule:
    """Round to a multiple of `step`. Negative values round like their positive twins."""

    step: Decimal
    mode: Mode = "half_up"

    @classmethod
    def to_places(cls, places: int, mode: Mode = "half_up") -> Self:
        return cls(scaled(1, places), mode)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `2`, `2 down`, `2 up` or `step 0.05`; raises ValueError for anything else."""
        match = _RULE.fullmatch(text.strip().lower())
        if match:
            places, step, word = match.groups()
            mode: Mode = "down" if word == "down" else "up" if word else "half_up"
            if places and int(places) <= MAX_PLACES:
                return cls.to_places(int(places), mode)
            if step and german.parse_number(step):
                return cls(german.parse_number(step), mode)
        raise ValueError(
            f"„{text}“ ist keine Rundungsregel. Möglich sind „2“ (kaufmännisch, bis "
            f"{MAX_PLACES} Stellen), „2 down“ (abschneiden), „2 up“ und „step 0.05“."
        )

    @property
    def places(self) -> int:
        return places_of(self.step)

    @property
    def is_by_places(self) -> bool:
        return self.step == scaled(1, self.places)

    def apply(self, value: Fraction) -> Decimal:
        steps = abs(value) / Fraction(self.step)
        if self.mode == "half_up":
            count = floor(steps + Fraction(1, 2))
        else:
            count = floor(steps) if self.mode == "down" else ceil(steps)
        units = int(count * Fraction(self.step) * 10**self.places)
        return scaled(-units if value < 0 else units, self.places)

    def __str__(self) -> str:
        size = str(self.places) if self.is_by_places else f"step {self.step:f}"
        return size if self.mode == "half_up" else f"{size} {self.mode}"

    @property
    def german(self) -> str:
        if not self.is_by_places:
            verb = {"half_up": "gerundet", "down": "abgerundet", "up": "aufgerundet"}[self.mode]
            return f"auf ein Vielfaches von {german.format_number(self.step)} {verb}"
        size = {0: "ganze Zahlen", 1: "eine Nachkommastelle"}.get(
            self.places, f"{self.places} Nachkommastellen"
        )
        return {
            "half_up": f"kaufmännisch auf {size} gerundet",
            "down": f"ohne Rundung auf {size} gekürzt",
            "up": f"auf {size} aufgerundet",
        }[self.mode]


@dataclass(frozen=True)
class Stages:
    """The rule at each stage of a calculation. A stage without one is exact."""

    mean: Rule | None = None
    ratio: Rule | None = None
    term: Rule | None = None
    factor: Rule | None = None
    price: Rule = Rule(Decimal("0.01"))


STAGE_NAMES = {
    "mean": "Mittelwerte",
    "ratio": "Indexverhältnisse",
    "term": "Summanden",
    "factor": "Klammersumme",
    "price": "Preis",
}
