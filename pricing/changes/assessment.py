"""Checks a price change against the present state of its tariff."""

from dataclasses import dataclass, replace
from datetime import date

from common.errors import Refusal
from common.exact import round_half_up
from common.storage.revisions import fingerprint_of
from pricing.changes.effects import Effect, effect_of
from pricing.changes.models import PriceChange
from pricing.changes.prices import PriceComparison
from pricing.clause import change_rules
from pricing.clause.change_rules import CLAUSE_LAW, Bound, Planned, Verdict
from pricing.clause.record import Amount, Record
from pricing.clause.terms import ChangeRule
from pricing.models import Adjustment, PriceSheet, Tariff, TariffVersion


class Summary(Record):
    """What page and notice say beyond the clerk's own entries. It is stored on enacting."""

    paragraph: str
    bounds: tuple[Bound, ...]
    earliest: date
    latest: Bound | None
    cost_change: Amount | None
    prices: PriceComparison
    sentences: tuple[str, ...]
    clause_changes: dict[str, tuple[str, str]]


@dataclass(frozen=True)
class Assessment:
    """The result of checking a change. `replaced` are the approved sheets it would make wrong."""

    change: PriceChange
    rule: ChangeRule
    verdict: Verdict
    effect: Effect
    problems: list[str]
    replaced: list[PriceSheet]

    @property
    def summary(self) -> Summary:
        moved = change_rules.cost_change(self.change.planned)
        return Summary(
            paragraph=self.rule.paragraph,
            bounds=tuple(self.verdict.bounds),
            earliest=self.verdict.earliest,
            latest=self.verdict.latest,
            cost_change=None if moved is None else round_half_up(moved, 2),
            prices=self.effect.prices,
            sentences=tuple(self.effect.sentences),
            clause_changes=self.effect.clause_changes,
        )

    @property
    def fingerprint(self) -> str:
        """Returns a hash of what the clerk is shown, so that enacting notices if that changes."""
        shown = (
            self.change.revision,
            self.summary.model_dump_json(),
            [s.pk for s in self.replaced],
        )
        return fingerprint_of(repr(shown))

    @property
    def lacks(self) -> list[str]:
        """Returns what a new clause still needs before it can be enacted."""
        if self.change.kind != "clause":
            return []
        needs = (
            (self.effect.terms, "Die neue Klausel ist nicht zur geltenden Fassung erfasst"),
            (self.change.review_on, "Die rechtliche Prüfung der Klausel ist nicht vermerkt"),
            (
                self.change.text_form_on,
                "Öffentliche Bekanntgabe allein ändert keine Klausel; es fehlt die Mitteilung in "
                "Textform",
            ),
        )
        return [f"{text} ({CLAUSE_LAW})." for met, text in needs if not met]


def version_on(tariff: Tariff, day: date) -> TariffVersion:
    return tariff.versions_from(day)[0]


def rule_of(change: PriceChange) -> ChangeRule:
    day = change.effective_on or max(change.arises_on, change.published_on)
    terms = version_on(change.tariff, day).terms
    return change_rules.rule_for(terms, change.kind, change.component)


def is_duty(change: PriceChange) -> bool:
    return change_rules.is_duty(rule_of(change), change.planned)


def _verdict(change: PriceChange, today: date) -> Verdict:
    return change_rules.check(rule_of(change), change.planned, today, _others(change))


def assess(change: PriceChange, today: date) -> Assessment:
    """Checks the change. If it has no first day yet, this sets the earliest lawful one."""
    change.effective_on = change.effective_on or _verdict(change, today).earliest
    rule, verdict = rule_of(change), _verdict(change, today)
    try:
        basis = version_on(change.tariff, change.effective_on)
        effect, problems = effect_of(change, rule, basis), []
    except Refusal as refusal:
        effect, problems = Effect(), refusal.problems
    replaced = change.tariff.sheets.filter(
        adjustment__state=Adjustment.State.APPROVED, adjustment__date__gte=change.effective_on
    ).order_by("adjustment__date", "number")
    problems = list(dict.fromkeys([*verdict.problems, *problems]))
    return Assessment(change, rule, verdict, effect, problems, list(replaced))


def require_lawful(change: PriceChange, today: date) -> Assessment:
    assessment = assess(change, today)
    if assessment.problems:
        raise Refusal(assessment.problems)
    return assessment


def enacted_summary(change: PriceChange) -> Summary:
    return Summary.model_validate_json(change.summary_text)


def _others(change: PriceChange) -> list[Planned]:
    others = change.tariff.price_changes.filter(dropped_for="").exclude(pk=change.pk)
    return [
        other.planned if other.is_enacted else replace(other.planned, effective_on=None)
        for other in others
    ]
