"""A quote as a letter."""

from billing.quotes.models import Quote
from common.german import format_date, format_number
from common.printing.stamping.bundle import BundleReader, BundleWriter
from common.printing.stamping.letter import SMALL, STRONG, SUBJECT, Column, LetterPages
from pricing.clause.charge import Charge
from pricing.clause.lines import Line

_COLUMNS = (
    Column("Position", 77),
    Column("Menge", 26, right=True),
    Column("Satz", 31, right=True),
    Column("Betrag", 31, right=True),
)


def cost_rows(charge: Charge) -> list[tuple[str, str, str, str]]:
    """Returns the rows of costs for the page and the letter. The last row is the gross sum."""
    sums = [
        ("Summe netto", charge.net),
        *((f"Umsatzsteuer {format_number(tax.rate)} %", tax.vat) for tax in charge.taxes),
        ("Gesamtbetrag brutto", charge.gross),
    ]
    return [*map(_row, charge.lines), *((n, "", "", f"{format_number(v)} €") for n, v in sums)]


def _row(line: Line) -> tuple[str, str, str, str]:
    unit = line.quantity_unit
    return (
        line.name,
        f"{format_number(line.quantity)} {unit}".strip(),
        f"{format_number(line.price)} €{f'/{unit}' if unit else ''}",
        f"{format_number(line.net)} €",
    )


def quote_pdf(quote: Quote, stationery: bytes) -> bytes:
    writer = BundleWriter(stationery)
    pages = LetterPages(writer.pen, str(quote))
    pages.address([quote.name, quote.street, f"{quote.postcode} {quote.city}"])
    until = format_date(quote.valid_until)
    pages.information(
        [("Angebot", quote.number), ("Datum", format_date(quote.issued_on)), ("Gültig bis", until)]
    )
    pages.paragraph("Angebot für Ihren Fernwärme-Hausanschluss", SUBJECT)
    if quote.example:
        pages.paragraph("Muster mit Beispielwerten, kein verbindliches Angebot.", STRONG)
    pages.paragraph("Sehr geehrte Damen und Herren,")
    pages.paragraph(
        f"für das Gebäude {quote.site_address} bieten wir Ihnen einen Anschluss mit "
        f"{format_number(quote.kw)} kW an unser Netz „{quote.network}“ an. Es gelten unsere Sätze "
        f"vom {format_date(quote.rates_from)} für die Gruppe „{quote.costing.group}“."
    )
    pages.table(_COLUMNS, cost_rows(quote.costing.charge), strong_rows=1)
    if quote.remark:
        pages.paragraph(quote.remark)
    if not quote.example:
        pages.paragraph(
            f"An dieses Angebot halten wir uns bis zum {until} gebunden. Bitte nennen Sie bei "
            f"Ihrem Auftrag die Nummer {quote.number}."
        )
    pages.paragraph(
        "Grundlage ist die AVBFernwärmeV: § 9 für den Baukostenzuschuss, § 10 Abs. 5 für den "
        "Hausanschluss und § 13 Abs. 3 für die Inbetriebsetzung. Berechnet wird die Umsatzsteuer, "
        "die bei Fertigstellung gilt. Die Wärmelieferung ist nicht enthalten.",
        SMALL,
    )
    pages.closing()
    count = writer.add(pages.operators())[1]
    # Cut, as a bundle pads a letter with a blank page.
    return BundleReader(writer.finish(str(quote))).cut(0, count, str(quote))
