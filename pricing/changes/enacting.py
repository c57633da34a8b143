"""Enacting a change: the new version of the tariff, and the frozen notice."""

from datetime import date

from django.db import transaction

from common.errors import Refusal
from common.german import format_date
from common.storage import audit, documents
from pricing.adjustments.corrections import start_correction
from pricing.adjustments.drafting import prepare
from pricing.changes import notice
from pricing.changes.assessment import Assessment, assess
from pricing.changes.models import PriceChange
from pricing.changes.recording import locked_change, require_open, require_second_person
from pricing.clause.change_rules import cited
from pricing.models import TariffVersion
from pricing.tariffs.versions import store_version


@transaction.atomic
def enact(
    change: PriceChange,
    actor: str,
    today: date,
    *,
    fingerprint: str | None = None,
    has_appeared: bool = False,
) -> PriceChange:
    """Stores the change's new versions and freezes its notice. A second call changes nothing.

    `fingerprint` is that of the assessment that the clerk looked at. With `has_appeared`, the clerk
    confirms that a notice dated in the past did appear on its day.
    """
    change = locked_change(change)
    if change.is_enacted:
        return change
    require_open(change)
    require_second_person(change, actor)
    assessment = assess(change, today)
    if problems := assessment.problems + assessment.lacks:
        raise Refusal(problems)
    if fingerprint not in (None, assessment.fingerprint):
        raise Refusal("Die Grundlagen haben sich inzwischen geändert. Bitte noch einmal prüfen.")
    if change.published_on < today and not has_appeared:
        raise Refusal(
            f"Die Bekanntgabe war für den {format_date(change.published_on)} geplant. Bestätigen "
            "Sie, dass sie an dem Tag erschienen ist, oder tragen Sie einen neuen Tag ein "
            f"({cited(assessment.rule, 'notice')})."
        )
    summary = assessment.summary
    change.version = _store_versions(assessment, actor)
    change.summary_text = summary.model_dump_json()
    change.notice = documents.store(notice.notice_pdf(change, summary), notice.file_name(change))
    change.appearance_on, change.appearance = None, ""
    change.revision += 1
    change.save()
    facts = {"Fassung": ("", change.version), "Prüfsumme": ("", change.notice.sha256)}
    audit.record(actor, "beschlossen", change, facts)
    for sheet in assessment.replaced:
        start_correction(sheet, str(change), actor, today)
    prepare(change.tariff, today)
    return change


def _store_versions(assessment: Assessment, actor: str) -> TariffVersion:
    change = assessment.change
    remarks = {one.valid_from: one.remark for one in change.tariff.current_versions()}
    own = " ".join(
        (
            f"{change}, nach {assessment.rule.paragraph}, öffentlich bekannt gegeben am "
            f"{format_date(change.published_on)}.",
            *assessment.effect.sentences,
        )
    )
    remarks[change.effective_on] = f"{remarks.get(change.effective_on, '')}\n{own}".strip()
    correction = str(change) if assessment.replaced else ""
    stored = [
        store_version(terms, actor, remark=remarks[terms.valid_from], correction=correction)
        for terms in assessment.effect.terms
    ]
    return stored[0].version
