"""Explains the prices of one sheet on a bill, from the sheet's own frozen record."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from common.german import format_date, format_number
from common.stamping.letter import CELL, SMALL, Column, LetterPages
from pricing.clause.charge import Charge
from pricing.clause.record import ComponentRecord
from pricing.models import PriceSheet
from pricing.sheet.derivation import derivation_of
from pricing.sheet.index_blocks import index_blocks
from pricing.sheet.price_table import Row, price_groups, price_name

_PRICES = (
    Column("Preis", 50),
    Column("Einheit", 25),
    Column("vorher netto", 22, right=True),
    Column("netto", 18, right=True),
    Column("Änderung", 20, right=True),
    Column("brutto", 30, right=True),
)
_VALUES = (Column("Größe", 16), Column("Bedeutung und Quelle", 127), Column("Wert", 22, right=True))


class PriceChanges:
    """Where customers learn of new prices with their bill, it repeats the whole calculation."""

    def __init__(self, sheet_id: int) -> None:
        stored = PriceSheet.objects.select_related("adjustment__version").get(pk=sheet_id)
        sheet = stored.content
        prices = sheet.calculation
        self.valid_from = prices.valid_from
        self._in_full = stored.adjustment.version.terms.notice == "bill"
        self._title = (
            f"Ihre Preise ab dem {format_date(prices.valid_from)} "
            f"({sheet.title}{', vorläufig' if prices.provisional else ''})"
        )
        self._remarks = sheet.remarks
        self.names: dict[tuple[str, int], str] = {}
        self._rows: dict[tuple[str, int], list[str]] = {}
        self._sentences: dict[tuple[str, int], list[str]] = {}
        for group in price_groups(sheet):
            for row in group.rows:
                key = (group.component.component, row.price.step)
                self.names[key] = price_name(group.component, row.price)
                self._rows[key] = [self.names[key], *_cells(row)]
                self._sentences[key] = list(self._explained(group.component, row))
        self._values = [
            [
                _german(line.symbol),
                "; ".join(filter(None, (block.symbol.name, line.explanation, source))),
                format_number(line.figure.value),
            ]
            for block in (index_blocks(prices) if self._in_full else ())
            for line, source in zip_longest(block.lines, [block.source])
            if line
        ]

    def _explained(self, component: ComponentRecord, row: Row) -> Iterator[str]:
        if not component.adjusted_on:
            return
        derivation, price = derivation_of(component), row.price
        if self._in_full:
            steps = " = ".join(
                map(_german, (component.formula.split("=")[-1].strip(), *price.steps))
            )
            yield (
                f"{price_name(component, price)}: {component.component} = {steps}, gerundet "
                f"{format_number(price.by_formula)} {price.unit.german}."
            )
            for symbol in component.symbols:
                if symbol.formula:
                    yield _german(" = ".join((symbol.symbol, symbol.formula, *symbol.steps)))
            yield f"Rundung: {derivation.rounding}."
        if price.formula_net is not None:
            yield (
                f"{price_name(component, price)}: Wir berechnen weniger als die "
                f"{format_number(price.formula_net)} {price.unit.german}, die die Formel ergibt."
            )
        if derivation.fuel and component.adjusted_on == self.valid_from:
            yield f"{component.name}: {derivation.fuel}"

    def draw(self, pages: LetterPages, charge: Charge) -> None:
        firsts = {one.first for one in charge.stretches if one.prices_from == self.valid_from}
        own = dict.fromkeys(
            (one.component, one.step) for one in charge.lines if one.first in firsts
        )
        # A sheet that changed nothing to pay has no stretch of its own.
        if not own:
            return
        pages.heading(self._title)
        pages.table(_PRICES, [self._rows[key] for key in own])
        sentences = dict.fromkeys(text for key in own for text in self._sentences[key])
        if text := "\n".join([*sentences, *self._remarks]):
            pages.paragraph(text, CELL)
        if self._values:
            pages.table(_VALUES, self._values)
        else:
            pages.paragraph("Die vollständige Berechnung steht im genannten Preisblatt.", SMALL)


def _cells(row: Row) -> list[str]:
    price = row.price
    gross = format_number(price.gross)
    return [
        price.unit.german,
        "–" if row.old_net is None else format_number(row.old_net),
        format_number(price.net),
        "–" if row.percent is None else f"{format_number(row.percent, signed=True)} %",
        gross if price.gross_ct is None else f"{format_number(price.gross_ct)} ct/kWh",
    ]


def _german(formula: str) -> str:
    return re.sub(r"(?<=\d)\.(?=\d)", ",", formula).replace("_0", "0").replace("*", "×")
