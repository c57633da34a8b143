"""The statements of FFVAV § 5 and CO2KostAufG § 3 on a bill."""

from collections.abc import Sequence

from billing.printing.content import BillContent, Disclosure
from common.german import euros, format_number, percent
from common.printing.stamping.letter import CELL, LEFT, SMALL, Column, LetterPages
from common.printing.stamping.pen import BLUE, MM, box

_PALE = ".62 .7 .75"
_LABEL_WIDTH, _BAR_WIDTH, _BAR_STEP = 58 * MM, 82 * MM, 16
_FACTS = (Column("", 58), Column("", 107))
_CARBON = (
    Column("Jahr", 13),
    Column("Brennstoff kWh (Heizwert)", 36, right=True),
    Column("kg CO₂ je kWh", 27, right=True),
    Column("kg CO₂", 26, right=True),
    Column("€ je t", 18, right=True),
    Column("USt.", 15, right=True),
    Column("Kosten brutto €", 30, right=True),
)
_TENANTS = (
    "Diese Kosten sind in den Preisen enthalten. Versorgen Sie sich als Mieterin oder Mieter "
    "selbst mit Wärme, können Sie von Ihrem Vermieter dessen Anteil an ihnen erstattet verlangen "
    "(§ 6 Abs. 2 und § 8 Abs. 2 CO2KostAufG), in Textform und binnen zwölf Monaten nach dieser "
    "Abrechnung."
)
_ADVICE = (
    "Über Energiesparen, Vergleichsprofile und sparsame Geräte informieren die "
    "Verbraucherzentralen (verbraucherzentrale-energieberatung.de), die Deutsche "
    "Energie-Agentur (dena.de) und die "
    "Bundesstelle für Energieeffizienz (bfee-online.de). Beschwerden richten Sie bitte zuerst an "
    "uns. Für die Streitbeilegung können sich Verbraucher an die Universalschlichtungsstelle des "
    "Bundes wenden (universalschlichtungsstelle.de)."
)


def draw_statements(pages: LetterPages, content: BillContent, figures: Disclosure) -> None:
    _comparison(pages, figures)
    pages.need(11 * CELL.leading)
    pages.heading(f"Ihre Wärme im Jahr {figures.year} (§ 5 FFVAV)")
    facts = [
        ("Energieträger und Erzeugung", figures.energy_mix),
        ("Anteil erneuerbarer Energien", percent(figures.renewable_percent)),
        ("Primärenergiefaktor", format_number(figures.primary_energy_factor)),
        ("Treibhausgase im Jahresmittel", f"{format_number(figures.greenhouse_gases)} g je kWh"),
        (
            "Steuern und Abgaben",
            f"{euros(content.charge.vat)} Umsatzsteuer. Gesondert berechnete Abgaben und Umlagen "
            "stehen bei Ihren Kosten.",
        ),
    ]
    pages.table(_FACTS, facts)
    _carbon(pages, figures)


def draw_advice(pages: LetterPages) -> None:
    pages.need(9 * SMALL.leading)
    pages.heading("Beratung und Streitbeilegung")
    pages.paragraph(_ADVICE, SMALL)


def _comparison(pages: LetterPages, figures: Disclosure) -> None:
    pages.need(9 * _BAR_STEP)
    pages.heading("Ihr Verbrauch im Vergleich")
    labels = ("Sie in diesem Zeitraum", "Sie ein Jahr zuvor")
    own = list(zip(labels, figures.compared, strict=False))
    _bars(pages, [*own, ("Durchschnitt bei gleicher Leistung", figures.average_kwh)])
    notes = [
        "Ihre Werte sind witterungsbereinigt, also auf ein Jahr mit üblichem Wetter umgerechnet."
        if figures.weather_adjusted
        else "Ihre Werte sind nicht witterungsbereinigt, weil das Jahr noch nicht zu Ende ist."
    ]
    if len(own) == 1:
        notes.append("Für denselben Zeitraum des Vorjahrs liegt kein Verbrauch vor.")
    pages.paragraph(" ".join(notes), SMALL)


def _bars(pages: LetterPages, bars: Sequence[tuple[str, int]]) -> None:
    longest = max(kwh for _, kwh in bars) or 1
    for number, (label, kwh) in enumerate(bars):
        x, width, baseline = LEFT + _LABEL_WIDTH, _BAR_WIDTH * kwh / longest, pages.y + CELL.size
        pages.draw(pages.pen.text(LEFT, baseline, label, CELL))
        pages.draw(box(x, pages.y, width, _BAR_STEP - 4, _PALE if number else BLUE))
        pages.draw(pages.pen.text(x + width + 4, baseline, f"{format_number(kwh)} kWh", CELL))
        pages.y += _BAR_STEP


def _carbon(pages: LetterPages, figures: Disclosure) -> None:
    pages.need(10 * CELL.leading)
    pages.heading("Kohlendioxidkosten (§ 3 CO2KostAufG)")
    if not figures.carbon:
        pages.paragraph("Für diese Wärme sind keine Kohlendioxidkosten aufzuteilen.", CELL)
        return
    rows = [
        [
            str(one.year),
            *map(format_number, (one.fuel_kwh, one.factor, one.kg, one.price)),
            percent(one.vat_rate),
            format_number(one.gross),
        ]
        for one in figures.carbon
    ]
    if len(rows) > 1:
        fuel, kg, cost = (
            format_number(sum(getattr(one, name) for one in figures.carbon))
            for name in ("fuel_kwh", "kg", "gross")
        )
        rows.append(["Summe", fuel, "", kg, "", "", cost])
    pages.table(_CARBON, rows, strong_rows=1)
    pages.paragraph(_TENANTS, SMALL)
