"""Recording a change and what belongs to it, up to the point where it can be enacted."""

import json
from dataclasses import replace
from datetime import date
from typing import Literal

from django.db import transaction

from common.errors import Refusal
from common.german import format_date
from common.storage import audit
from common.storage.revisions import locked, shown_value
from pricing.changes.assessment import is_duty, require_lawful, rule_of, version_on
from pricing.changes.models import PriceChange
from pricing.clause import change_rules
from pricing.clause.terms import Terms
from pricing.tariffs.versions import require_usable

Evidence = Literal["review", "text_form", "appearance"]
_UNLOGGED = (
    *("id", "revision", "tariff", "clause_text", "clause_basis"),
    *("version", "notice", "message", "summary_text", "recorded_by"),
)


def locked_change(change: PriceChange, revision: int | None = None) -> PriceChange:
    """Locks and returns the change. It locks the tariff first, as all work on prices does."""
    locked(change.tariff)
    return locked(change, revision)


def require_open(change: PriceChange) -> None:
    if not change.is_open:
        raise Refusal(f"Diese Änderung ist schon {change.status}.")


def require_second_person(change: PriceChange, actor: str) -> None:
    if change.needs_another_than(actor):
        raise Refusal(
            "Dieser Tarif verlangt zwei Personen. Wer die Änderung zuletzt bearbeitet hat, kann "
            "sie nicht selbst beschließen oder verschicken."
        )


@transaction.atomic
def record(change: PriceChange, actor: str, today: date) -> PriceChange:
    """Stores a new or edited change, whose `revision` is the one that the clerk opened."""
    locked(change.tariff)
    old = locked(change, change.revision) if change.pk else None
    if old:
        require_open(old)
        if _logged(old) == _logged(change):
            return old
        if is_duty(old) and not change.falls:
            raise Refusal(f"{_owed(old)} War sie ein Irrtum, verwerfen Sie sie mit Begründung.")
    _note_edit(change, actor)
    require_lawful(change, today)
    _save(change, old, actor, "geändert" if old else "angelegt")
    return change


@transaction.atomic
def draft_clause(change: PriceChange, terms: Terms, actor: str, today: date) -> None:
    """Stores a new clause and clears its review. `change.revision` is the one the clerk opened."""
    old = locked_change(change, change.revision)
    require_open(old)
    require_usable(terms)
    if terms.valid_from != change.effective_on:
        raise Refusal(
            f"„Gültig ab“ muss der {format_date(change.effective_on)} bleiben. Den Tag ändern Sie "
            "in den Angaben zur Änderung."
        )
    basis = version_on(change.tariff, change.effective_on)
    # A change must not rewrite the rules by which it is judged.
    terms = terms.model_copy(update={"changes": basis.terms.changes})
    change.clause_text = json.dumps(terms.as_data(), ensure_ascii=False)
    change.clause_basis = basis.text
    if (change.clause_text, change.clause_basis) == (old.clause_text, old.clause_basis):
        return
    change.review_on, change.review = None, ""
    _note_edit(change, actor)
    wording = require_lawful(change, today).effect.clause_changes
    _save(change, old, actor, "Klausel erfasst", wording)


@transaction.atomic
def attest(
    change: PriceChange, evidence: Evidence, day: date, text: str, actor: str, today: date
) -> None:
    """Notes that the review, the notice in text form or the publication has taken place."""
    old, change = locked_change(change, change.revision), locked(change)
    if day > today:
        raise Refusal("Vermerken lässt sich nur, was schon geschehen ist.")
    setattr(change, evidence, text)
    setattr(change, f"{evidence}_on", day)
    if evidence == "appearance":
        _require_timely_appearance(change, day, today)
    else:
        require_open(change)
        if not require_lawful(change, today).effect.clause_changes:
            raise Refusal("Bitte zuerst die neue Klausel erfassen.")
        if not change.review_on:
            raise Refusal("Bitte zuerst die rechtliche Prüfung vermerken.")
    _save(change, old, actor, "Nachweis vermerkt")


@transaction.atomic
def drop(change: PriceChange, reason: str, actor: str, *, by_mistake: bool = False) -> None:
    """Drops the change. A fall that must be passed on can be dropped only `by_mistake`."""
    old, change = locked_change(change), locked(change)
    require_open(change)
    if not reason.strip():
        raise Refusal("Bitte einen Grund angeben.")
    if (owed := is_duty(change)) and not by_mistake:
        raise Refusal(f"{_owed(change)} Verwerfen lässt sie sich nur, wenn sie ein Irrtum war.")
    change.dropped_for = reason
    _save(change, old, actor, "als irrtümlich erfasste Senkung verworfen" if owed else "verworfen")


def _note_edit(change: PriceChange, actor: str) -> None:
    """Notes who edited the change, and clears the message that told customers of its old state."""
    change.text_form_on, change.text_form, change.message = None, "", None
    change.recorded_by = actor


def _owed(fall: PriceChange) -> str:
    paragraph = change_rules.cited(rule_of(fall), "fall")
    return f"Diese Senkung muss weitergegeben werden ({paragraph})."


def _require_timely_appearance(change: PriceChange, day: date, today: date) -> None:
    if not change.is_enacted:
        raise Refusal("Die Änderung ist noch nicht beschlossen.")
    plan = replace(change.planned, notice_on=day)
    verdict = change_rules.check(rule_of(change), plan, today)
    if verdict.earliest > change.effective_on:
        advice = (
            "Die Bekanntgabe kam zu spät. Löschen oder berichtigen Sie die neue Fassung des Tarifs "
            "und beschließen Sie die Änderung mit einem späteren Tag."
        )
        raise Refusal([*verdict.problems, advice])


def _save(
    change: PriceChange,
    old: PriceChange | None,
    actor: str,
    action: str,
    more: audit.Changes | None = None,
) -> None:
    change.revision = old.revision + 1 if old else 0
    change.save()
    changes = audit.differences(_logged(old) if old else {}, _logged(change))
    audit.record(actor, action, change, {**changes, **(more or {})})


def _logged(change: PriceChange) -> dict[str, object]:
    return {
        str(field.verbose_name): shown_value(change, field.name)
        for field in change._meta.concrete_fields
        if field.name not in _UNLOGGED
    } | {"Neue Preise": change.new_prices}
