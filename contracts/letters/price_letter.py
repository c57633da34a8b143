"""The letter that goes in front of a price sheet: one contract's own old and new prices."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from fractions import Fraction

from common.errors import Refusal
from common.exact import round_half_up
from common.german import euros, format_long_date, format_number, join_words, percent
from common.printing.stamping.letter import BODY, CELL, SMALL, STRONG, SUBJECT, Column, LetterPages
from common.printing.stamping.pen import Pen
from common.printing.stamping.typeface import printable
from contracts.letters.wording import filled
from contracts.post.bundling import Written
from contracts.post.recipients import Recipient, begin_letter
from pricing.adjustments.approval import UNANNOUNCED
from pricing.clause.charge import Charge, yearly_charge
from pricing.clause.measures import MEASURES, Agreed, needed
from pricing.clause.record import Calculation, Price
from pricing.clause.units import Unit
from pricing.sheet.price_table import comparable, price_name
from pricing.sheet.rules import rule_sentences
from pricing.sheet.sheet import PastPrice, PastSheet, SheetContent

_BILLS_FOLLOW = "Rechnungen, die sich dadurch ändern, berichtigen wir von uns aus."


class PriceLetter:
    """Writes the letters for one sheet, and works out only once what they all share.

    `old` is what customers paid before. `wording` has the fields of a Wording.
    """

    def __init__(
        self, sheet: SheetContent, old: Calculation | None, wording: Mapping[str, str], day: date
    ) -> None:
        self._new, self._old, self._day = sheet.calculation, old, day
        self._shared = {
            "tarif": self._new.name,
            "versorger": sheet.letterhead.name,
            "gueltig_ab": format_long_date(self._new.valid_from),
            "preisblatt": str(sheet.number or "…"),
        }
        self._wording, self._sheet = wording, sheet
        self._corrects = bool(old and old.valid_from == self._new.valid_from)
        # A year's costs at corrected prices of the past would read like a saving to come.
        until = self._new.valid_until
        self._ended_on = until if self._corrects and until and until < day else None
        self._notices = list(_notices(sheet, old))
        self._rows = dict(_price_rows(self._new, old))
        self._rules = [printable(text) for text in rule_sentences(self._new.components)]
        self._further = [one for one in needed(self._new.components) if one.key == "flow"]
        amounts = [
            f"{age}{kind}"
            for age in (["bisher ", "neu "] if old else [""])
            for kind in ("netto", "brutto")
        ]
        self._columns = [
            Column("Ihre Preise", 141 - 20 * len(amounts)),
            Column("Einheit", 24),
            *(Column(heading, 20, right=True) for heading in amounts),
        ]

    def write(self, pen: Pen, recipient: Recipient) -> Written:
        values = self._shared | recipient.placeholders
        pages = begin_letter(pen, recipient.contract, self._day)
        pages.paragraph(filled(self._wording["subject"], values), SUBJECT)
        opening = _paragraphs(self._wording["opening"], values)
        for paragraph in [*opening, *self._notices, *self._limits(recipient)]:
            pages.paragraph(paragraph, BODY)
        if self._corrects:
            pages.paragraph(_BILLS_FOLLOW)
        written = self._draw_prices(pages, recipient, with_costs=True)
        return self._close(pages, values, written)

    def _limits(self, recipient: Recipient) -> Iterator[str]:
        if (start := recipient.contract.starts_on) > self._new.valid_from:
            yield f"Für Sie gelten diese Preise ab dem Lieferbeginn am {format_long_date(start)}."
        if self._ended_on:
            yield f"Diese Preise galten bis zum {format_long_date(self._ended_on)}."

    def _draw_prices(self, pages: LetterPages, recipient: Recipient, with_costs: bool) -> Written:
        before, _ = _yearly(self._old, recipient)
        after, note = _yearly(self._new, recipient)
        # Where the tariff has no price for this connection, the letter shows every tier.
        own = [(line.component, line.step) for line in after.lines] if after else self._rows
        pages.table(self._columns, [self._rows[key] for key in own])
        for rule in self._rules if with_costs else ():
            pages.paragraph(rule, SMALL)
        if after and with_costs and not self._ended_on:
            pages.paragraph(_yearly_sentence(recipient, before, after, self._further), STRONG)
            pages.paragraph("Abgerechnet wird Ihr tatsächlicher Verbrauch.", SMALL)
        return Written([], before.gross if before else None, after.gross if after else None, note)

    def _close(self, pages: LetterPages, values: Mapping[str, str], written: Written) -> Written:
        for paragraph in _paragraphs(self._wording["ending"], values):
            pages.paragraph(paragraph, BODY)
        pages.closing()
        return replace(written, pages=pages.operators())


def write_several(letters: Sequence[PriceLetter], pen: Pen, recipient: Recipient) -> Written:
    """Writes one letter with the prices of several sheets, oldest first."""
    first, last = letters[0], letters[-1]
    values = first._shared | recipient.placeholders
    corrects = any(one._corrects for one in letters)
    pages = begin_letter(pen, recipient.contract, first._day)
    subject = "Ihre berichtigten Wärmepreise" if corrects else "Ihre Wärmepreise"
    pages.paragraph(f"{subject} ab dem {values['gueltig_ab']}", SUBJECT)
    pages.paragraph("Guten Tag,")
    pages.paragraph(
        ("wir berichtigen Preise, die wir Ihnen genannt haben. Es" if corrects else "für Sie")
        + " gelten die folgenden Preise. Die beiliegenden Preisblätter zeigen die Berechnung."
        + f" {_BILLS_FOLLOW}" * corrects
    )
    # What holds for all the sheets, such as the reason, is said once.
    common = [text for text in first._notices if all(text in one._notices for one in letters)]
    for text in common:
        pages.paragraph(text)
    for one in letters:
        pages.need(7 * BODY.leading)
        pages.heading(f"Ab dem {one._shared['gueltig_ab']}: {one._sheet.title}")
        own = [text for text in one._notices if text not in common]
        for text in [*own, *one._limits(recipient)]:
            pages.paragraph(text, CELL)
        written = one._draw_prices(pages, recipient, with_costs=one is last)
    return last._close(pages, values, written)


def _paragraphs(text: str, values: Mapping[str, str]) -> list[str]:
    return [filled(part, values) for part in text.replace("\r", "").split("\n\n") if part.strip()]


def contradicts(sheet: SheetContent, old: Calculation) -> bool:
    """Tells whether the sheet prints previous prices that differ from `old` for the same day."""
    printed = sheet.previous
    return bool(printed and printed.valid_from == old.valid_from and printed != PastSheet.of(old))


def _notices(sheet: SheetContent, old: Calculation | None) -> Iterator[str]:
    if old and contradicts(sheet, old):
        yield (
            "Die bisherigen Preise wurden geändert. Dieser Brief nennt die, die Sie zuletzt von "
            "uns kannten, das beiliegende Preisblatt andere."
        )
    elif (
        old
        and old.valid_from < sheet.calculation.valid_from
        and sheet.previous != PastSheet.of(old)
    ):
        yield (
            "Als bisherige Preise nennt dieser Brief die, die Sie zuletzt von uns kannten. Das "
            "beiliegende Preisblatt vergleicht mit anderen."
        )
    rates = {
        (before.vat_rate, one.vat_rate)
        for one in sheet.calculation.components
        if old and one.unit is not Unit.EUR and (before := old.component(one.component))
    }
    for then, now in sorted(rates):
        if then != now:
            yield f"Die Umsatzsteuer ändert sich von {percent(then)} auf {percent(now)}."
    if sheet.replaces:
        yield f"Diese Preise ersetzen von Anfang an die des Preisblatts Nr. {sheet.replaces}."
    for remark in sheet.remarks:
        # The enclosed sheet has it anyway, so a rare character must not cost every letter.
        with suppress(Refusal):
            if remark != UNANNOUNCED:
                yield printable(remark)
    if sheet.calculation.provisional:
        yield (
            "Die Preise sind vorläufig, weil noch Indexwerte fehlen. Die endgültigen teilen wir "
            "Ihnen mit; sie gelten dann rückwirkend."
        )


def _price_rows(
    new: Calculation, old: Calculation | None
) -> Iterator[tuple[tuple[str, int], list[str]]]:
    past = PastSheet.of(old).prices if old else {}
    for component in new.components:
        if component.unit is Unit.EUR:
            continue
        for price in component.prices:
            row = [price_name(component, price), price.unit.german]
            if old:
                row += _amounts(comparable(past.get(component.component, ()), price))
            yield (component.component, price.step), row + _amounts(price)


def _amounts(price: Price | PastPrice | None) -> list[str]:
    return [format_number(price.net), format_number(price.gross)] if price else ["–", "–"]


def _yearly(prices: Calculation | None, recipient: Recipient) -> tuple[Charge | None, str]:
    try:
        if prices is None:
            return None, ""
        kwh, counts = recipient.contract.yearly_kwh, recipient.agreed_counts
        return yearly_charge(prices, recipient.connection, kwh, agreed_counts=counts), ""
    except Refusal as refusal:
        return None, f"Ohne Jahreskosten. {refusal}"


def _yearly_sentence(
    recipient: Recipient, before: Charge | None, after: Charge, further: Sequence[Agreed]
) -> str:
    """`further` are the figures, beside kW and kWh, that the amount rests on."""
    figures = [
        (recipient.connection.get(one), one.unit) for one in (MEASURES["kw"], *further) if one.unit
    ]
    sizes = [f"{format_number(value)}\u00a0{unit}" for value, unit in figures if value]
    sizes.append(f"{format_number(recipient.contract.yearly_kwh)}\u00a0kWh")
    drawn = dict.fromkeys(line.name for line in after.lines if line.unit is Unit.EUR_PER_M3)
    water = f" ohne {join_words(drawn)}" if drawn else ""
    sentence = f"Bei {join_words(sizes)} zahlen Sie{water} im Jahr {euros(after.gross)} brutto"
    if before is None:
        return f"{sentence}."
    change = after.gross - before.gross
    if not change:
        return f"{sentence}, so viel wie bisher."
    monthly = round_half_up(Fraction(abs(change)) / 12, 2)
    return (
        f"{sentence} statt {euros(before.gross)}. Das sind {euros(abs(change))} "
        f"{'mehr' if change > 0 else 'weniger'}, rund {euros(monthly)} im Monat."
    )
