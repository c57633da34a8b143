"""Explains the prices of one sheet on a bill, from the sheet's own frozen record."""

from collections.abc import Iterator

from common.german import format_date, format_number
from common.printing.stamping.letter import CELL, SMALL, Column, LetterPages
from pricing.adjustments.approval import REASON
from pricing.clause.charge import Charge
from pricing.clause.clauses import clauses_of
from pricing.clause.record import ComponentRecord
from pricing.clause.restated_shares import shares_against
from pricing.clause.units import Unit
from pricing.models import Adjustment, PriceSheet
from pricing.sheet.derivation import derivation_of
from pricing.sheet.index_blocks import Block, MonthCell, index_blocks, legend
from pricing.sheet.price_table import PriceRow, price_groups, price_name
from pricing.sheet.rules import rule_sentences
from pricing.sheet.sheet import PastSheet, history_of
from pricing.sheet.text import german_formula

_PRICES = (
    Column("Preis", 54),
    Column("Einheit", 23),
    Column("netto", 15, right=True),
    Column("Änderung", 18, right=True),
    Column("brutto", 35, right=True),
)
_CLOSER = 3
AS_PRINTED = 0
_VALUES = (Column("Größe", 16), Column("Bedeutung und Quelle", 127), Column("Wert", 22, right=True))


class PriceChanges:
    """Draws one sheet's prices, with the whole calculation if the bill is what announces them."""

    def __init__(self, sheet_id: int, before: int | None = AS_PRINTED) -> None:
        """`before` is the id of the sheet that the customer had before, or None for none."""
        stored = PriceSheet.objects.select_related("adjustment__version").get(pk=sheet_id)
        sheet, self._before = stored.content, None
        if before:
            self._before = Adjustment.objects.get(sheet=before).calculation
            sheet = sheet.model_copy(update={"history": history_of([self._before])})
        elif before is None and sheet.previous:
            nothing = PastSheet(valid_from=sheet.previous.valid_from, prices={}, vat_rates={})
            sheet = sheet.model_copy(update={"history": (nothing,)})
        terms = stored.adjustment.version.terms
        self._clauses = clauses_of(terms, sheet.calculation.signing_year)
        # The sheet's share of fuels in the change holds only against the prices that it names.
        self._compares_alike = before is None or sheet.previous == stored.content.previous
        prices = sheet.calculation
        self.valid_from = prices.valid_from
        self._rules = rule_sentences(one for one in prices.components if one.unit is not Unit.EUR)
        self._in_full = terms.notice == "bill"
        self._title = (
            f"Ihre Preise ab dem {format_date(prices.valid_from)} "
            f"({sheet.title}{', vorläufig' if prices.provisional else ''})"
        )
        # On a bill, the bare reason would read as if this bill were being corrected for it.
        replaced = "Dieses Preisblatt ist an die Stelle eines früheren getreten. Grund: "
        self._remarks = [text.replace(REASON, replaced, 1) for text in sheet.remarks]
        self.names: dict[tuple[str, int], str] = {}
        self._rows: dict[tuple[str, int], list[str]] = {}
        self._sentences: dict[tuple[str, int], list[str]] = {}
        for group in price_groups(sheet):
            for row in group.rows:
                key = (group.component.component, row.price.step)
                self.names[key] = price_name(group.component, row.price)
                self._rows[key] = [self.names[key], *_cells(row)]
                self._sentences[key] = list(self._explained(group.component, row))
        # A tariff's first sheet can only be compared with the contract's base prices.
        old = Column("vorher netto" if sheet.previous else "Basis netto", 20, right=True)
        self._columns = (*_PRICES[:2], old, *_PRICES[2:])
        blocks = index_blocks(prices) if self._in_full else []
        self._values = [row for block in blocks for row in _value_rows(block)]
        self._legend = "; ".join(f"{mark} {meaning}" for mark, meaning in legend(blocks))

    def _explained(self, component: ComponentRecord, row: PriceRow) -> Iterator[str]:
        if not component.adjusted_on:
            return
        derivation, price = derivation_of(component), row.price
        if self._in_full:
            formula = german_formula(component.formula.split("=")[-1].strip())
            lines = [f"{price_name(component, price)}: {component.component} = {formula}"]
            lines += [f"= {german_formula(step)}" for step in price.steps]
            lines[-1] += f", gerundet {format_number(price.rounded)} {price.unit.german}"
            lines[-1] += " brutto" * price.is_gross
            yield "\n".join(lines)
            for symbol in component.symbols:
                if symbol.formula:
                    yield german_formula(" = ".join((symbol.symbol, symbol.formula, *symbol.steps)))
            yield f"Rundung für {component.component}: {derivation.rounding}."
            yield from derivation.remarks
        if price.formula_net is not None:
            yield (
                f"{price_name(component, price)}: Wir berechnen weniger als die "
                f"{format_number(price.formula_net)} {price.unit.german}, die die Formel ergibt."
            )
        if component.adjusted_on == self.valid_from and (
            fuel := self._fuel(component, derivation.fuel)
        ):
            yield f"{component.name}: {fuel}"

    def _fuel(self, component: ComponentRecord, as_printed: str) -> str:
        if not (shares := component.shares):
            return as_printed
        # Release 0.1.0 overlooked fuels inside a computed symbol.
        is_overlooked = not as_printed and any(one.role == "fuel" for one in component.symbols)
        if not is_overlooked and (self._compares_alike or not as_printed):
            return as_printed
        old = self._before.component(component.component) if self._before else None
        again = shares_against(self._clauses[component.component], component, old)
        unknown = shares.model_copy(update={"comparable": False})
        return derivation_of(component.model_copy(update={"shares": again or unknown})).fuel

    def draw(self, pages: LetterPages, charge: Charge) -> None:
        firsts = {one.first for one in charge.stretches if one.prices_from == self.valid_from}
        own = dict.fromkeys(
            (one.component, one.step) for one in charge.lines if one.first in firsts
        )
        # A sheet that changed nothing to pay has no stretch of its own.
        if not own:
            return
        pages.heading(self._title)
        pages.table(self._columns, [self._rows[key] for key in own])
        sentences = dict.fromkeys(text for key in own for text in self._sentences[key])
        for text in (*self._rules, *sentences, *self._remarks):
            pages.paragraph(text, CELL)
            pages.y -= _CLOSER
        if self._values:
            pages.table(_VALUES, self._values)
            pages.paragraph(self._legend, SMALL)
        else:
            pages.paragraph("Die vollständige Berechnung steht im genannten Preisblatt.", SMALL)


def _value_rows(block: Block) -> Iterator[list[str]]:
    for line in block.lines:
        about = [block.symbol.name, block.source] if line is block.lines[0] else []
        months = " · ".join(
            f"{cell.heading}: {format_number(cell.value)}{cell.marks}{_days(cell)}".replace(
                " ", "\u00a0"
            )
            for row in line.rows
            for cell in row
        )
        only = line.only_for and f"für {line.only_for}"
        told = "; ".join(filter(None, (*about, line.explanation, only, months)))
        yield [german_formula(line.symbol), told, format_number(line.figure.value)]


def _days(cell: MonthCell) -> str:
    return f" ({cell.days} Tag{'e' * (cell.days > 1)})" if cell.days else ""


def _cells(row: PriceRow) -> list[str]:
    price = row.price
    gross = format_number(price.gross)
    # § 14 PAngV wants the gross energy price per kWh.
    per_kwh = "" if price.gross_ct is None else f" ({format_number(price.gross_ct)}\u00a0ct/kWh)"
    return [
        price.unit.german,
        "–" if row.old_net is None else format_number(row.old_net),
        format_number(price.net),
        "–" if row.percent is None else f"{format_number(row.percent, signed=True)} %",
        gross + per_kwh,
    ]
