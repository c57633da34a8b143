"""Checks a price change outside the formula against the contract's rules, and dates it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from common.exact import up_to_places
from common.german import format_date, format_number, join_words
from pricing.clause.terms import ChangeKind, ChangeRule, Terms

KIND_NAMES: dict[ChangeKind, str] = {
    "levy": "Steuern und Abgaben",
    "costs": "Neukalkulation",
    "clause": "Neue Klausel",
}
STATUTORY = ChangeRule(
    paragraph="§ 4 Abs. 2 AVBFernwärmeV",
    conditions="Der Vertrag lässt diese einseitige Änderung zu. § 4 Abs. 2 AVBFernwärmeV regelt "
    "nur, ab wann sie wirkt.",
    exclusion_paragraph="§ 315 BGB",
)
CLAUSE_LAW = "§ 24 Abs. 4 AVBFernwärmeV"
DAY = timedelta(days=1)


@dataclass(frozen=True)
class Planned:
    """The facts of a price change that the contract's rules ask about.

    `announced_on` is the day the state announced the burden, `notice_on` that of our notice.
    `covered_by` names the part of the formula that already reflects these costs, if any does.
    """

    kind: ChangeKind
    matter: str
    falls: bool
    arises_on: date
    notice_on: date
    effective_on: date | None = None
    announced_on: date | None = None
    shortened: bool = False
    costs_before: Decimal | None = None
    costs_after: Decimal | None = None
    covered_by: str = ""


@dataclass(frozen=True)
class Bound:
    """One rule's earliest day, and the rule in words."""

    day: date
    reason: str


@dataclass(frozen=True)
class Verdict:
    """What the rules say. `is_duty` marks a fall that must be passed on, by `latest` if set."""

    bounds: list[Bound]
    latest: Bound | None
    is_duty: bool
    problems: list[str]

    @property
    def earliest(self) -> date:
        return max(bound.day for bound in self.bounds)


def rule_for(tariff: Terms, kind: ChangeKind, component: str = "") -> ChangeRule:
    """Returns the rule for that kind of change. `component` is the levy that it changes, if any."""
    rule = tariff.changes.get(kind, STATUTORY)
    is_named = component in rule.first_of_month_for
    return rule.model_copy(update={"first_of_month": True}) if is_named else rule


def cited(rule: ChangeRule, topic: str) -> str:
    return str(getattr(rule, f"{topic}_paragraph") or rule.paragraph)


def check(rule: ChangeRule, plan: Planned, today: date, others: Sequence[Planned] = ()) -> Verdict:
    """Checks the plan. `others` are the tariff's other changes, with `effective_on` if enacted."""
    bounds = _bounds(rule, plan)
    duty = is_duty(rule, plan)
    latest = _latest(rule, plan, today, others) if duty and rule.same_lag else None
    problems = [
        *_short_notice_faults(rule, plan),
        *_cost_faults(rule, plan),
        *_exclusions(rule, plan, others),
    ]
    verdict = Verdict(bounds, latest, duty, problems)
    return replace(verdict, problems=[*_date_faults(rule, plan, verdict), *problems])


def is_duty(rule: ChangeRule, plan: Planned) -> bool:
    # A new clause may favour the customers whichever way the costs have moved.
    outweighed = plan.kind != "clause" and (cost_change(plan) or 0) > 0
    return plan.falls and rule.pass_on_falls and _passes_threshold(rule, plan) and not outweighed


def cost_change(plan: Planned) -> Fraction | None:
    """Returns by how many per cent the total costs change, or None if they are not given."""
    if not plan.costs_before or plan.costs_after is None:
        return None
    return (Fraction(plan.costs_after) / Fraction(plan.costs_before) - 1) * 100


def covered(rule: ChangeRule, element: str) -> str:
    return (
        f"Diese Kosten erfasst schon die Preisformel ({element}). Sie dürfen nicht noch einmal "
        f"weitergegeben werden ({cited(rule, 'exclusion')})."
    )


def plain_matter(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold().replace("₂", "2"))


def _aligned(rule: ChangeRule, day: date) -> date:
    if not rule.first_of_month or day.day == 1:
        return day
    return (day.replace(day=28) + 4 * DAY).replace(day=1)


def _bounds(rule: ChangeRule, plan: Planned) -> list[Bound]:
    arises = f"Nicht bevor die Kostenänderung eintritt ({cited(rule, 'burden')})"
    bounds = [Bound(plan.arises_on, arises)]
    # No contract can let a clause change behind the customer's back.
    if not rule.retroactive or plan.kind == "clause":
        bounds.append(_notice_bound(rule, plan))
    if rule.first_of_month:
        first = _aligned(rule, max(bound.day for bound in bounds))
        bounds.append(Bound(first, f"Nur zum Monatsersten ({cited(rule, 'notice')})"))
    return bounds


def _notice_bound(rule: ChangeRule, plan: Planned) -> Bound:
    """Returns the first day after the notice period. The notice's own day does not count.

    See § 187 Abs. 1 BGB. Prices change at midnight, so the period's last day must be over too.
    """
    what = "Bekanntgabe und Mitteilung in Textform" if plan.kind == "clause" else "der Bekanntgabe"
    after, weeks = f"nach {what} am {format_date(plan.notice_on)}", rule.notice_weeks
    if plan.shortened and _may_shorten(rule, plan):
        return Bound(plan.notice_on + DAY, f"Verkürzte Frist, {after} ({cited(rule, 'burden')})")
    wait = {0: "Erst", 1: "Eine volle Woche"}.get(weeks, f"{weeks} volle Wochen")
    return Bound(
        plan.notice_on + (7 * weeks + 1) * DAY, f"{wait} {after} ({cited(rule, 'notice')})"
    )


def _may_shorten(rule: ChangeRule, plan: Planned) -> bool:
    if not rule.short_notice_months or not plan.announced_on:
        return False
    first, last = plan.announced_on, plan.arises_on
    months = (last.year - first.year) * 12 + last.month - first.month
    # Three months from 31 January are over on 30 April.
    incomplete = last.day < first.day and (last + DAY).day != 1
    return months - incomplete < rule.short_notice_months


def _short_notice_faults(rule: ChangeRule, plan: Planned) -> Iterator[str]:
    if not plan.shortened:
        return
    if not rule.short_notice_months:
        yield f"Der Vertrag erlaubt keine verkürzte Frist ({cited(rule, 'notice')})."
    elif not _may_shorten(rule, plan):
        yield (
            "Die Frist darf nur verkürzt werden, wenn der Staat die Belastung weniger als "
            f"{rule.short_notice_months} Monate vor ihrem Beginn bekannt gegeben hat "
            f"({cited(rule, 'burden')})."
        )
    elif plan.announced_on and plan.announced_on > plan.notice_on:
        yield f"Die staatliche Bekanntgabe muss vor Ihrer liegen ({cited(rule, 'burden')})."


def _latest(rule: ChangeRule, plan: Planned, today: date, others: Sequence[Planned]) -> Bound:
    lags = [o.effective_on - o.arises_on for o in others if o.effective_on and not o.falls]
    lag = timedelta() if rule.retroactive else min(lags, default=timedelta())
    # A fall that is overdue already must still be possible, as soon as notice allows.
    soonest = max(bound.day for bound in _bounds(rule, replace(plan, notice_on=today)))
    due = plan.arises_on + lag
    day = max(due.replace(day=1) if rule.first_of_month else due, soonest)
    measure = f"; die schnellste Erhöhung folgte nach {lag.days} Tagen" if lag else ""
    reason = f"Senkungen dürfen nicht länger warten als Erhöhungen{measure}"
    return Bound(day, f"{reason} ({cited(rule, 'fall')})")


def _date_faults(rule: ChangeRule, plan: Planned, verdict: Verdict) -> Iterator[str]:
    day = plan.effective_on or verdict.earliest
    bounds = verdict.bounds[:-1] if rule.first_of_month else verdict.bounds
    broken = [bound for bound in bounds if day < bound.day]
    if day != _aligned(rule, day):
        broken.append(verdict.bounds[-1])
    for bound in broken:
        yield f"Der {format_date(day)} ist nicht zulässig: {bound.reason}."
    if broken:
        yield f"Frühester zulässiger Tag ist der {format_date(verdict.earliest)}."
    if verdict.latest and day > verdict.latest.day:
        yield (
            f"Die Senkung muss spätestens am {format_date(verdict.latest.day)} gelten: "
            f"{verdict.latest.reason}."
        )


def _passes_threshold(rule: ChangeRule, plan: Planned) -> bool:
    threshold = rule.threshold_percent
    return threshold is None or abs(cost_change(plan) or Fraction()) > Fraction(threshold)


def _cost_faults(rule: ChangeRule, plan: Planned) -> Iterator[str]:
    moved, paragraph = cost_change(plan), cited(rule, "threshold")
    if moved is None:
        if rule.threshold_percent is not None:
            yield f"Die Gesamtkosten vorher und nachher müssen angegeben sein ({paragraph})."
    elif moved <= 0 and not plan.falls and plan.kind != "clause":
        yield f"Die Gesamtkosten steigen nicht. Das trägt keine Erhöhung ({cited(rule, 'fall')})."
    # A smaller fall may be passed on freely.
    elif not plan.falls and not _passes_threshold(rule, plan):
        yield (
            f"Die Gesamtkosten ändern sich um {format_number(up_to_places(moved, 4))} %. Nötig "
            f"sind mehr als {format_number(rule.threshold_percent or 0)} % ({paragraph})."
        )


def _exclusions(rule: ChangeRule, plan: Planned, others: Sequence[Planned]) -> Iterator[str]:
    if plan.covered_by:
        yield covered(rule, plan.covered_by)
    for other in others:
        # A levy may change again and again; each change is a matter of its own.
        repeats = other.kind != plan.kind or other.arises_on == plan.arises_on
        if repeats and plain_matter(other.matter) == plain_matter(plan.matter):
            yield (
                f"„{other.matter}“ (ab {format_date(other.arises_on)}) ist schon unter "
                f"„{KIND_NAMES[other.kind]}“ erfasst. Derselbe Sachverhalt trägt nur eine "
                f"Änderung, auf einer Rechtsgrundlage ({cited(rule, 'exclusion')})."
            )


def describe_rule(rule: ChangeRule, kind: ChangeKind) -> list[str]:
    notice = "öffentlicher Bekanntgabe" + " und Mitteilung in Textform" * (kind == "clause")
    timing = f"{rule.notice_weeks} Wochen nach" if rule.notice_weeks else "Erst nach"
    backdated = rule.retroactive and kind != "clause"
    threshold = format_number(rule.threshold_percent or 0)
    lines = (
        (rule.first_of_month, "Nur zum Monatsersten", "notice"),
        (
            rule.first_of_month_for and not rule.first_of_month,
            f"{join_words(rule.first_of_month_for)} nur zum Monatsersten",
            "notice",
        ),
        (not backdated, f"{timing} {notice}", "notice"),
        (backdated, "Ab Entstehung der Belastung, auch rückwirkend", "burden"),
        (
            rule.short_notice_months,
            f"Kürzere Frist bei weniger als {rule.short_notice_months} Monaten staatlichem Vorlauf",
            "burden",
        ),
        (rule.by_consumption, "Nur nach Verbrauch", "burden"),
        (
            rule.threshold_percent is not None,
            f"Nur wenn sich die Gesamtkosten um mehr als {threshold} % ändern",
            "threshold",
        ),
        (
            rule.pass_on_falls,
            "Senkungen sind weiterzugeben" + ", so schnell wie Erhöhungen" * rule.same_lag,
            "fall",
        ),
        (kind != "clause", "Nichts, was die Formel schon erfasst", "exclusion"),
    )
    return [f"{text} ({cited(rule, topic)})" for applies, text, topic in lines if applies]
