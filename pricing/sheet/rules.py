"""A price's rules of charging in a customer's words, for sheets, letters and bills alike."""

from collections.abc import Iterable, Iterator

from common.german import format_number, join_words, percent
from pricing.clause.measures import MEASURES, Agreed, billed_measure, needed
from pricing.clause.record import ComponentRecord
from pricing.clause.rounding import Rule
from pricing.clause.seasons import Season
from pricing.clause.temperatures import described
from pricing.clause.units import Unit


def rule_sentences(components: Iterable[ComponentRecord]) -> list[str]:
    """Returns paragraphs that are led by the prices' names. A shared rule is said once."""
    users: dict[str, list[str]] = {}
    for one in components:
        for sentence in _sentences(one):
            users.setdefault(sentence, []).append(one.name)
    paragraphs: dict[str, list[str]] = {}
    for sentence, names in users.items():
        paragraphs.setdefault(join_words(names), []).append(sentence)
    return [f"{names}: {' '.join(sentences)}" for names, sentences in paragraphs.items()]


def rules_of(component: ComponentRecord) -> str:
    return " ".join(_sentences(component))


def _sentences(component: ComponentRecord) -> list[str]:
    return [*_what(component), *_when(component), *_how_much(component)]


def season_of(component: ComponentRecord) -> str:
    return Season.parse(component.season).german if component.season else ""


def _what(component: ComponentRecord) -> Iterator[str]:
    if component.quantity and Unit.EUR_PER_M3 in component.units:
        yield f"Berechnet wird die gemessene Menge „{component.quantity}“."
    elif component.quantity:
        yield f"Der Preis zählt so oft, wie Ihr Vertrag unter „{component.quantity}“ nennt."
    if MEASURES["flow"] in needed([component]):
        yield "Maßgeblich ist der vereinbarte Volumenstrom in Litern je Stunde (l/h)."
    if not (measure := billed_measure(component)):
        return
    if component.round_measure:
        yield _rounded(measure, Rule.parse(component.round_measure))
    if component.minimum is not None:
        least = f"{format_number(component.minimum)}\u00a0{measure.unit or measure.name}"
        yield f"Berechnet werden mindestens {least}, auch wenn weniger vereinbart ist."


def _rounded(measure: Agreed, rule: Rule) -> str:
    if rule.mode == "up" and measure.unit:
        if rule.step != 1:
            return f"Angefangene {format_number(rule.step)}\u00a0{measure.unit} zählen ganz."
        return (
            f"{'Jedes' if measure.key == 'kw' else 'Jeder'} angefangene {measure.unit} zählt ganz."
        )
    return f"{measure.phrase[0].upper()}{measure.phrase[1:]} wird {rule.german}."


def _when(component: ComponentRecord) -> Iterator[str]:
    if component.season:
        yield f"Der Preis wird jedes Jahr nur für diese Zeit berechnet: {season_of(component)}."
    if component.prorate == "months":
        yield (
            "Jeder volle Monat kostet ein Zwölftel des Jahrespreises, ein angebrochener den Anteil "
            "seiner Tage."
        )


def _how_much(component: ComponentRecord) -> Iterator[str]:
    if (warm := component.return_temperature) and warm.classes:
        which = "im Vertrag vereinbarten" if warm.agreed else "im Jahresmittel gemessenen"
        classes = "; ".join(described(warm.classes))
        yield f"Der Betrag richtet sich nach der {which} Rücklauftemperatur: {classes}."
    elif warm and warm.agreed:
        yield "Für den Zuschlag zählt die im Vertrag vereinbarte Rücklauftemperatur."
    if warm and warm.confirm:
        yield "Das gilt nur, wo wir es für Ihren Anschluss festgelegt haben."
    if component.threshold_percent is not None:
        yield (
            f"Der Preis ändert sich nur, wenn die Formel um mehr als "
            f"{percent(component.threshold_percent)} vom geltenden Preis abweicht."
        )
        if any(price.reduced_before is not None for price in component.prices):
            yield "Eine Ermäßigung zählt dabei nicht; sie endet mit dem nächsten Anpassungstag."
    if component.gross_from == "stated":
        yield "Vereinbart ist der Bruttopreis; der Nettopreis ist daraus herausgerechnet."
