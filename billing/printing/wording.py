"""The sentences and sums that a bill's page, its PDF and its XML have in common."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from billing.content import Content, Plan, gross
from common.german import format_date, format_number
from pricing.clause.charge import Charge, Tax

UNTAXED = "Nicht umsatzsteuerbar"
TERMS = (
    "Fällig wird der Betrag frühestens zwei Wochen nach Zugang dieser Rechnung. Haben Sie uns ein "
    "Lastschriftmandat erteilt, brauchen Sie nichts zu tun."
)
Row = tuple[str, str]


def euros(amount: Decimal) -> str:
    return f"{format_number(amount)}\u00a0€"


def percent(rate: Decimal) -> str:
    return f"{format_number(rate)}\u00a0%"


def notices(content: Content) -> Iterator[str]:
    if earlier := content.earlier:
        yield (
            f"Wir berichtigen die Rechnung {earlier.number} vom {format_date(earlier.issued_on)}. "
            f"{' '.join(earlier.causes)} Was Sie bisher zu zahlen oder gut hatten, bleibt "
            "bestehen; hinzu kommt nur der Unterschied."
        )
    if content.charge.provisional:
        yield (
            "Die Preise sind vorläufig, weil noch Indexwerte fehlen. Sobald die endgültigen "
            "feststehen, erhalten Sie eine Korrektur."
        )
    if content.example:
        yield "MUSTER: Diese Rechnung beruht auf Beispielwerten."


def outcome(content: Content) -> str:
    if content.balance < 0:
        return "Ihr Guthaben"
    return "Nachzahlung" if content.paid or content.earlier else "Zu zahlen"


def payment(content: Content) -> str:
    amount = euros(abs(content.balance))
    if content.balance < 0:
        return f"Ihr Guthaben von {amount} verrechnen wir mit offenen Beträgen oder erstatten es."
    if not content.balance:
        return "Aus dieser Rechnung ist nichts zu zahlen."
    iban = content.seller.iban.replace(" ", "\u00a0")
    account = f" auf das Konto {iban}" if iban else ""
    return (
        f"Bitte zahlen Sie {amount} bis zum {format_date(content.due_on)}{account}. "
        f"Verwendungszweck: {content.number}."
    )


def plan(proposed: Plan) -> str:
    return (
        f"Ihr monatlicher Abschlag beträgt ab dem {format_date(proposed.first_due)} "
        f"{euros(proposed.gross)} ({euros(proposed.gross - proposed.vat)} netto und "
        f"{euros(proposed.vat)} Umsatzsteuer). Er beruht auf "
        f"{format_number(proposed.yearly_kwh)}\u00a0kWh im Jahr und den "
        f"{'vorläufigen ' if proposed.provisional else ''}Preisen ab dem "
        f"{format_date(proposed.prices_from)}."
    )


def charge_sums(charge: Charge) -> list[Row]:
    taxes = [
        (
            f"Umsatzsteuer {percent(tax.rate)} auf {euros(tax.net)}"
            if tax.rate
            else f"{UNTAXED}: {euros(tax.net)}",
            format_number(tax.vat),
        )
        for tax in charge.taxes
    ]
    return [("Netto", format_number(charge.net)), *taxes, ("Brutto", format_number(charge.gross))]


def deductions(content: Content) -> list[Row]:
    """From the gross charge to the balance, each with its VAT (§ 14 Abs. 5 UStG)."""
    rows = list(_less("Bisher berechnet", content.earlier.taxes)) if content.earlier else []
    what = "Änderung der Abschläge" if content.earlier else "Gezahlte Abschläge"
    return [*rows, *_less(what, content.deducted)]


def sums(content: Content) -> list[Row]:
    last = (outcome(content), format_number(abs(content.balance)))
    return [*charge_sums(content.charge), *deductions(content), last]


def difference(content: Content) -> str:
    """What a business must book for a correction."""
    return f"Unterschied zur bisherigen Berechnung: {'; '.join(map(_split, content.charged))}."


def _split(tax: Tax) -> str:
    return f"{euros(tax.net)} netto und {euros(tax.vat)} Umsatzsteuer zu {percent(tax.rate)}"


def _less(what: str, taxes: Iterable[Tax]) -> Iterator[Row]:
    for tax in taxes:
        if tax.net or tax.vat:
            yield f"{what}: {_split(tax)}", format_number(-gross([tax]))
