"""Draws a bill: first what is owed, then how it came about."""

from functools import cache

from billing.printing import wording
from billing.printing.content import BillContent, period_text
from billing.printing.price_changes import AS_PRINTED, PriceChanges
from billing.printing.statements import draw_advice, draw_statements
from billing.printing.usage import Usage
from common.german import format_date, format_number, percent
from common.printing.stamping.letter import SMALL, STRONG, SUBJECT, Column, LetterPages
from common.printing.stamping.pen import Pen
from contracts.models import Contract
from contracts.post.recipients import begin_letter
from pricing.clause.charge import Charge
from pricing.clause.lines import Line

_SUMS = (Column("", 140), Column("Euro", 25, right=True))
_LINES = (
    Column("Preis", 64),
    Column("Berechnung", 71),
    Column("USt.", 10, right=True),
    Column("Netto €", 20, right=True),
)
_READINGS = (
    Column("Zähler", 48),
    Column("Datum", 30),
    Column("Art", 47),
    Column("Stand", 40, right=True),
)


class Printer:
    """Draws bills. It works out each price sheet's explanation once, so reuse it for many."""

    def __init__(self) -> None:
        self._changes = cache(PriceChanges)

    def pages(self, pen: Pen, contract: Contract, content: BillContent) -> list[str]:
        content = content.for_customer
        seller, buyer = content.seller, content.buyer
        facts = [("Rechnung", content.number), ("Ihre Referenz", buyer.reference)]
        facts += [("Steuernummer", seller.number), ("USt-IdNr.", seller.vat_id)]
        pages = begin_letter(pen, contract, content.issued_on, [one for one in facts if one[1]])
        _front(pages, content)
        if content.usage and content.disclosure:
            before = content.sheets_before or [AS_PRINTED] * len(content.sheets)
            changes = list(map(self._changes, content.sheets, before))
            # The front has room for it. At the end it could need a sheet of its own.
            draw_advice(pages)
            _readings(pages, content.usage)
            _stretches(pages, content.charge, changes)
            for remark in content.usage.remarks:
                pages.paragraph(remark, SMALL)
            for one in changes:
                one.draw(pages, content.charge)
            draw_statements(pages, content, content.disclosure)
        return pages.operators()


def _front(pages: LetterPages, content: BillContent) -> None:
    draft = " (vorläufige Preise)" if content.charge.provisional else ""
    pages.paragraph(f"{content.title} {content.number}{draft}", SUBJECT)
    pages.paragraph("Guten Tag,")
    if content.usage:
        kwh = format_number(content.usage.kwh)
        estimated = any(one.estimated for one in content.usage.readings)
        pages.paragraph(
            f"vom {format_date(content.first)} bis zum {format_date(content.last)} haben wir Ihnen "
            f"{kwh}\u00a0kWh Wärme geliefert{' (zum Teil geschätzt)' if estimated else ''}. "
            "Die Berechnung finden Sie auf den folgenden Seiten."
        )
    else:
        pages.paragraph(f"diese {content.title} betrifft unsere Leistung vom {content.period}.")
    for notice in wording.notices(content):
        pages.paragraph(notice)
    if content.fee:
        pages.table(_LINES, [_row(line, line.name) for line in content.charge.lines])
    pages.table(_SUMS, wording.sums(content), strong_rows=1)
    if content.earlier and not content.cancels:
        pages.paragraph(wording.difference(content), SMALL)
    pages.paragraph(wording.payment(content), STRONG)
    if content.asks_payment:
        pages.paragraph(wording.TERMS, SMALL)
    if content.plan:
        pages.paragraph(wording.plan(content.plan))
    pages.closing()


def _row(line: Line, name: str) -> list[str]:
    return [name, line.explained, percent(line.vat_rate), format_number(line.net)]


def _readings(pages: LetterPages, usage: Usage) -> None:
    # The details begin a page of their own, unless the front has run over already.
    pages.need(500)
    pages.heading("Ihre Zählerstände")
    rows = [
        [
            one.meter,
            format_date(one.day),
            "geschätzt" if one.estimated else "abgelesen",
            f"{format_number(one.value)} {one.unit}",
        ]
        for one in usage.readings
    ]
    totals = [["Wärmeverbrauch", "", "", f"{format_number(usage.kwh)} kWh"]]
    if usage.m3 is not None:
        totals.append(["Warmwasser", "", "", f"{format_number(usage.m3)} m³"])
    totals += [[name, "", "", f"{format_number(m3)} m³"] for name, m3 in usage.drawn_m3.items()]
    pages.table(_READINGS, [*rows, *totals], strong_rows=len(totals))
    if usage.temperature_told:
        pages.paragraph(usage.temperature_told, SMALL)


def _stretches(pages: LetterPages, charge: Charge, changes: list[PriceChanges]) -> None:
    names = {one.valid_from: one.names for one in changes}
    for stretch in charge.stretches:
        days = period_text(stretch.first, stretch.last)
        pages.heading(f"Ihre Kosten {days}: {format_number(stretch.kwh)} kWh")
        own = names[stretch.prices_from]
        lines = [line for line in charge.lines if line.first == stretch.first]
        pages.table(_LINES, [_row(line, own[line.component, line.step]) for line in lines])
    if any(stretch.shared for stretch in charge.stretches):
        pages.paragraph(
            "Wo zu einer Änderung kein Zählerstand vorlag, ist der Wärmeverbrauch zeitanteilig "
            "nach Gradtagszahlen aufgeteilt (§ 24 Abs. 3 AVBFernwärmeV).",
            SMALL,
        )
