"""What a change would do to the tariff: its new versions, and the prices before and after."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from common.errors import Refusal
from common.german import format_date, format_number
from pricing.changes.models import PriceChange
from pricing.changes.prices import PriceComparison, compare_prices
from pricing.clause import change_terms
from pricing.clause.change_rules import CLAUSE_LAW, DAY, cited, covered, plain_matter
from pricing.clause.clauses import Clause, clauses_of
from pricing.clause.fields import Months
from pricing.clause.terms import ChangeRule, Terms
from pricing.clause.units import Unit
from pricing.models import TariffVersion
from pricing.tariffs.comparison import differences

Action = PriceChange.Action


@dataclass
class Effect:
    """What a change does. `terms` holds the new version, then the later ones with the change."""

    terms: list[Terms] = field(default_factory=list)
    prices: PriceComparison = field(default_factory=PriceComparison)
    sentences: list[str] = field(default_factory=list)
    clause_changes: dict[str, tuple[str, str]] = field(default_factory=dict)


def effect_of(change: PriceChange, rule: ChangeRule, basis: TariffVersion) -> Effect:
    """Works out what the change would do. `basis` is the version in force on its first day."""
    versions, day = change.tariff.current_versions(), change.effective_on
    if day <= versions[0].valid_from:
        raise Refusal(
            f"Der Tarif beginnt am {format_date(versions[0].valid_from)}. Eine Änderung kann erst "
            "danach wirksam werden."
        )
    later = [version.terms for version in versions if version.valid_from > day]
    if change.action == Action.CLAUSE:
        return _new_clause(change, basis, later)
    effect, terms = Effect(), basis.terms
    if change.action == Action.COSTS:
        keys = list(change.prices)
        replacements = _recalculation(change, rule, terms, effect.sentences)
    elif change.action == Action.LEVY_NEW:
        _require_not_charged(change, rule, [terms, *later])
        keys = [change_terms.free_key(change.matter, [version.terms for version in versions])]
        replacements = {keys[0]: _new_levy(change, rule, terms, effect.sentences)}
    else:
        keys = [change.component]
        replacements = _other_levy(change, rule, terms, effect.sentences)
    for following in later:
        if any(_essence(following, key) != _essence(terms, key) for key in keys):
            raise _later_version(following)
    effect.terms = [
        change_terms.amended(one, max(one.valid_from, day), replacements) for one in (terms, *later)
    ]
    effect.prices = compare_prices(change.tariff, effect.terms[0], keys)
    _require_prices_as_entered(change, rule, terms, effect.prices)
    return effect


def drafted_clause(change: PriceChange, basis: TariffVersion) -> Terms | None:
    """Returns the drafted terms, or None if there are none or the tariff has changed since."""
    if change.clause_basis != basis.text:
        return None
    return Terms.model_validate_json(change.clause_text)


def _new_clause(change: PriceChange, basis: TariffVersion, later: list[Terms]) -> Effect:
    if later:
        raise _later_version(later[0])
    if not (draft := drafted_clause(change, basis)):
        return Effect()
    old, new = (change_terms.amended(one, change.effective_on, {}) for one in (basis.terms, draft))
    # The clerk's own notes are no part of what customers are told.
    changed = differences(old, new.model_copy(update={"notes": old.notes}))
    if not changed:
        raise Refusal(f"Die neue Klausel gleicht der bisherigen ({CLAUSE_LAW}).")
    keys = [
        key for key in old.components | new.components if _essence(old, key) != _essence(new, key)
    ]
    timing = (
        "Eine geänderte Formel wird erstmals bei der ersten regulären Anpassung ab dem "
        f"{format_date(change.effective_on)} angewandt."
    )
    return Effect([new], compare_prices(change.tariff, new, keys), [timing], changed)


def _essence(terms: Terms, key: str) -> object:
    clause = clauses_of(terms).get(key)
    return clause and (clause.component, clause.symbols, clause.adjust_on, clause.stages)


def _later_version(terms: Terms) -> Refusal:
    return Refusal(
        f"Die Fassung ab dem {format_date(terms.valid_from)} regelt diese Preise anders und würde "
        "die Änderung wieder aufheben. Wählen Sie einen Tag ab dann, oder löschen Sie zuerst "
        "jene Fassung."
    )


def _clause(change: PriceChange, terms: Terms, key: str) -> Clause:
    clause = clauses_of(terms).get(key)
    if not clause or not clause.in_force(change.effective_on):
        name = clause.name if clause else key
        raise Refusal(f"Den Preis „{name}“ gibt es am {format_date(change.effective_on)} nicht.")
    return clause


def _require_not_charged(change: PriceChange, rule: ChangeRule, versions: list[Terms]) -> None:
    """Refuses a new levy that one of these versions already charges on any of its days."""
    for terms in versions:
        for clause in clauses_of(terms).values():
            first = max(change.effective_on, clause.valid_from)
            if not clause.in_force(first) or first > (change.ends_on or first):
                continue
            if element := change_terms.covering(clause, change.matter):
                raise Refusal(covered(rule, element))
            if plain_matter(clause.name) == plain_matter(change.matter):
                raise Refusal(
                    f"„{clause.name}“ wird schon berechnet, auch am {format_date(first)}, und darf "
                    f"nicht zweimal weitergegeben werden ({cited(rule, 'exclusion')}). Erfassen "
                    "Sie eine geänderte Abgabe, oder befristen Sie die neue."
                )


def _new_levy(
    change: PriceChange, rule: ChangeRule, terms: Terms, sentences: list[str]
) -> change_terms.Fields:
    day, unit = change.effective_on, Unit(change.unit)
    if rule.by_consumption and not unit.is_energy:
        raise Refusal(f"Abgaben werden nach Verbrauch weitergegeben ({rule.paragraph}).")
    if change.ends_on and change.ends_on < day:
        raise Refusal(f"Die Abgabe würde enden, bevor sie am {format_date(day)} wirksam wird.")
    assert change.amount is not None
    _require_direction(change, rule, change.matter, Decimal(0), change.amount)
    until = f", befristet bis zum {format_date(change.ends_on)}" if change.ends_on else ""
    sentences.append(
        f"„{change.matter}“ kommt mit netto {format_number(change.amount)} {unit.german} als "
        f"eigener Preisbestandteil hinzu{until}."
    )
    dates = {"valid_from": day, "valid_until": change.ends_on}
    # The amount is net, whatever the tariff's other prices are.
    stated = "net" if terms.stated == "gross" else None
    return {"name": change.matter, "unit": unit, "base": change.amount, "stated": stated, **dates}


def _other_levy(
    change: PriceChange, rule: ChangeRule, terms: Terms, sentences: list[str]
) -> change_terms.Replacements:
    clause = _clause(change, terms, change.component)
    old = change_terms.stated_levy(clause, change.effective_on)
    if clause.is_gross and change.amount is not None:
        raise Refusal(f"„{clause.name}“ ist brutto vereinbart. Bitte als neue Klausel erfassen.")
    if old is None:
        raise Refusal(covered(rule, f"{clause.name} = {clause.component.formula}"))
    if change.amount is None:
        sentences.append(
            f"„{clause.name}“ wird letztmals für den {format_date(change.effective_on - DAY)} "
            "berechnet."
        )
        return {clause.key: None}
    _require_direction(change, rule, clause.name, old, change.amount)
    sentences.append(_moves(f"„{clause.name}“", old, change.amount, clause.component.unit))
    return change_terms.changed_levy(terms, clause, change.effective_on, change.amount)


def _recalculation(
    change: PriceChange, rule: ChangeRule, terms: Terms, sentences: list[str]
) -> change_terms.Replacements:
    if not change.prices:
        raise Refusal("Bitte mindestens einen neuen Preis angeben.")
    level = Months.parse(change.cost_level) if change.cost_level else None
    replacements = {}
    for key, prices in change.new_prices.items():
        clause = _clause(change, terms, key)
        replacements[key], sentence = change_terms.recalculated(
            terms, clause, change.effective_on, prices, level
        )
        if not change_terms.can_restart(clause):
            sentences += _moved_bases(change, rule, clause, prices)
        sentences += [sentence] if sentence else []
    return replacements


def _moved_bases(
    change: PriceChange, rule: ChangeRule, clause: Clause, prices: list[Decimal]
) -> Iterator[str]:
    bases, tiers = clause.base_prices(None), clause.component.tiers
    for step in [n for n, old in enumerate(bases) if old != prices[n]] or [0]:
        _require_direction(change, rule, clause.name, bases[step], prices[step])
        what = f"Der Basispreis für „{clause.name}“" + f", Stufe {step + 1}," * bool(tiers)
        yield _moves(what, bases[step], prices[step], clause.units[step], clause.stated_as)


def _moves(what: str, old: Decimal, new: Decimal, unit: Unit, stated: str = "netto") -> str:
    verb = "steigt" if new > old else "sinkt"
    return (
        f"{what} {verb} von {stated} {format_number(old)} auf {format_number(new)} {unit.german}."
    )


def _require_prices_as_entered(
    change: PriceChange, rule: ChangeRule, terms: Terms, prices: PriceComparison
) -> None:
    """Refuses unless the calculator gives the entered prices, so that sheet and notice agree."""
    clauses = clauses_of(terms)
    entered = {k: v for k, v in change.new_prices.items() if change_terms.can_restart(clauses[k])}
    if change.action == Action.LEVY_CHANGED and change.amount is not None:
        entered = {change.component: [change.amount]}
    if entered and prices.lacks:
        raise Refusal(["Der bisherige Preis steht für diesen Tag noch nicht fest.", *prices.lacks])
    for key, amounts in entered.items():
        lines = [line for line in prices.lines if line.component == key]
        for line, amount in zip(lines, amounts, strict=False):
            if not line.after or amount != (
                line.after.gross if clauses[key].is_gross else line.after.net
            ):
                raise Refusal(
                    f"{line.name}: Das Preisblatt würde nicht {format_number(amount)} ausweisen. "
                    "Der Betrag hat zu viele Nachkommastellen oder gleicht dem alten Basispreis."
                )
        moved = [line for line in lines if line.before != line.after] or lines
        for line in moved:
            if line.before and line.after:
                _require_direction(change, rule, line.name, line.before.net, line.after.net)


def _require_direction(
    change: PriceChange, rule: ChangeRule, name: str, old: Decimal, new: Decimal
) -> None:
    if new == old:
        raise Refusal(f"{name}: Der Betrag {format_number(new)} ändert nichts.")
    if (new < old) != change.falls:
        costs, price = ("sinken", "steigen") if change.falls else ("steigen", "sinken")
        raise Refusal(
            f"{name}: Die Kosten {costs}, aber der Preis soll von {format_number(old)} auf "
            f"{format_number(new)} {price}. Er muss den Kosten folgen ({cited(rule, 'fall')})."
        )
