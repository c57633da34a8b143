"""The sentences and sums that a bill's page, its PDF and its XML have in common."""

from collections.abc import Iterable, Iterator

from billing.printing.content import BillContent, Earlier, InstalmentPlan, gross
from common.german import euros, format_date, format_number, join_words, percent
from pricing.clause.charge import Charge, Tax

UNTAXED = "Nicht umsatzsteuerbar"
TERMS = (
    "Fällig wird der Betrag frühestens zwei Wochen nach Zugang dieser Rechnung. Haben Sie uns ein "
    "Lastschriftmandat erteilt, brauchen Sie nichts zu tun."
)
Row = tuple[str, str]


def notices(content: BillContent) -> Iterator[str]:
    if content.replaces:
        bills = "stornierten Rechnungen" if content.replaces[1:] else "stornierten Rechnung"
        yield f"Diese Rechnung tritt an die Stelle der {bills} {join_words(content.replaces)}."
    if (overtaken := content.overtaken) and overtaken.numbers and (content.usage or content.fee):
        which = "die Belege" if overtaken.numbers[1:] else "den Beleg"
        yield (
            f"Diese Rechnung ersetzt {which} {join_words(overtaken.numbers)}. Wir haben den Fehler "
            "vor dem Versand bemerkt; es gilt nur, was hier steht."
        )
    if (earlier := content.earlier) and earlier.cancelled:
        yield from _cancellation(earlier)
    elif earlier:
        yield (
            f"Wir berichtigen {_named(earlier)}. "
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


def _named(earlier: Earlier) -> str:
    also = f", berichtigt durch {join_words(earlier.corrections)}" if earlier.corrections else ""
    return f"die Rechnung {earlier.number} vom {format_date(earlier.issued_on)}{also}"


def _cancellation(earlier: Earlier) -> Iterator[str]:
    yield f"Wir stornieren {_named(earlier)}. Grund: {' '.join(earlier.causes)}"
    if paid := gross(earlier.paid):
        yield (
            f"Die dort abgezogenen Abschläge von {euros(paid)} berücksichtigen wir, wenn wir den "
            "Zeitraum neu abrechnen."
        )


def outcome(content: BillContent) -> str:
    if content.cancels:
        return "Entfallenes Guthaben" if content.balance > 0 else "Entfallene Forderung"
    if content.balance < 0:
        return "Ihr Guthaben"
    return "Nachzahlung" if content.paid or content.earlier else "Zu zahlen"


def payment(content: BillContent) -> str:
    amount = euros(abs(content.balance))
    if content.cancels and content.balance < 0:
        return (
            f"Unsere Forderung von {amount} entfällt. Was Sie darauf schon gezahlt haben, "
            "verrechnen oder erstatten wir."
        )
    if content.cancels and content.balance > 0:
        return (
            f"Das Guthaben von {amount} entfällt. Haben wir es schon ausgezahlt, verrechnen wir "
            "es mit der neuen Rechnung oder melden uns bei Ihnen."
        )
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


def plan(proposed: InstalmentPlan) -> str:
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


def deductions(content: BillContent) -> list[Row]:
    """Returns the rows between gross charge and balance, each with VAT (§ 14 Abs. 5 UStG)."""
    if not (earlier := content.earlier):
        return list(_less("Gezahlte Abschläge", content.deducted))
    if earlier.cancelled:
        freed = [
            (f"Nicht mehr abgezogene Abschläge: {_split(tax)}", format_number(gross([tax])))
            for tax in earlier.paid
        ]
        return [*_less("Storniert", earlier.taxes), *freed]
    changed = _less("Änderung der Abschläge", content.deducted)
    return [*_less("Bisher berechnet", earlier.taxes), *changed]


def sums(content: BillContent) -> list[Row]:
    last = (outcome(content), format_number(abs(content.balance)))
    return [*([] if content.cancels else charge_sums(content.charge)), *deductions(content), last]


def difference(content: BillContent) -> str:
    """Returns the sentence that tells a business what to book for a correction."""
    return f"Unterschied zur bisherigen Berechnung: {'; '.join(map(_split, content.charged))}."


def _split(tax: Tax) -> str:
    return f"{euros(tax.net)} netto und {euros(tax.vat)} Umsatzsteuer zu {percent(tax.rate)}"


def _less(what: str, taxes: Iterable[Tax]) -> Iterator[Row]:
    for tax in taxes:
        if tax.net or tax.vat:
            yield f"{what}: {_split(tax)}", format_number(-gross([tax]))
