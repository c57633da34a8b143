"""Takes an uploaded or pasted table from its arrival to being stored."""

from collections.abc import Collection
from contextlib import suppress
from datetime import date

from common.errors import Refusal
from indices.catalogue import history
from indices.models import PASTED, Delivery
from indices.storing import assigning, deliveries, importing
from indices.storing.comparison import SeriesComparison, compare, token_of
from office.index_pages import questions
from office.index_pages.preview import DecisionForm
from office.index_pages.questions import Question
from office.index_pages.slots import slots
from office.index_pages.usage import Readers
from pricing.models import Tariff


def questions_about(
    delivery: Delivery, today: date, ticked: Collection[str] = ()
) -> list[Question]:
    ticked = {*ticked, *assigning.of(delivery)}
    return questions.questions(deliveries.as_read(delivery), slots(today), ticked)


def with_proposals(delivery: Delivery, today: date, tariff: Tariff | None = None) -> Delivery:
    """Answers what can be answered. The preview shows the answers before anything is stored."""
    asked = questions_about(delivery, today, assigning.remembered())
    proposed = questions.proposals(asked, tariff) | assigning.of(delivery)
    try:
        return deliveries.assign(delivery, proposed) if proposed else delivery
    except Refusal:
        # The file has that series under its own name too, so the clerk has to say.
        return delivery


def is_pasted_correction(delivery: Delivery) -> bool:
    """A few pasted rows end early and have no date, which would make them pass for an old file."""
    with suppress(Refusal):
        if delivery.name == PASTED and not delivery.as_of:
            return any(one.outdated for one in compare(deliveries.content_of(delivery)))
    return False


def needs_a_look(comparison: SeriesComparison) -> bool:
    """Tells whether storing would do more than fill gaps with values that are easy to believe."""
    jumps = (d for d in comparison.doubts if not history.is_published_so(comparison.data, d.period))
    changes = [one for one in comparison.changed if one.old.value != one.new.value]
    return bool(changes or comparison.contested or comparison.outdated or any(jumps))


def store_if_plain(delivery: Delivery, actor: str, today: date) -> Delivery | None:
    """Stores the series that tariffs read, unless there is anything for a clerk to see first."""
    file, readers = deliveries.content_of(delivery), Readers(today, any_base_year=True)
    asked = questions_about(delivery, today)
    wanted = [one for one in compare(file, source=delivery.kind) if readers.may_read(one.data)]
    only = {one.token for one in wanted}
    is_own_table = any(not one.publisher for one in file.series)
    if (
        not any(one.new for one in wanted)
        or not questions.is_remembered(asked, assigning.of(delivery))
        or any(map(needs_a_look, wanted))
        or deliveries.doubts_about_assignments(delivery, only)
        or any(history.contradictions(one.data) for one in wanted if not one.data.publisher)
        or (is_own_table and (file.passed_over or len(wanted) < len(file.series)))
    ):
        return None
    return deliveries.accept(delivery, actor, importing.Choices(only, True, True))


def decide(delivery: Delivery, form: DecisionForm, today: date) -> tuple[Delivery, list[str]]:
    """Notes the form's answers. Returns the delivery, and why it cannot be stored yet."""
    ticked = form.ticked()
    asked = questions_about(delivery, today, ticked or ())
    before, answers = assigning.of(delivery), form.answers(asked, delivery)
    if answers != before:
        delivery = deliveries.assign(delivery, answers)
    chosen = [one for one in asked if ticked is None or one.token in ticked]
    reasons = [
        f"Bitte wählen Sie, wofür „{one.source.key}“ steht, oder nehmen Sie das Häkchen weg."
        for one in chosen
        if one.token not in answers and one.field in form.data
    ]
    moved = {
        token_of(to.filled(one.source)) if to else one.token
        for one in chosen
        if (to := answers.get(one.token)) != before.get(one.token)
    }
    compared = compare(deliveries.content_of(delivery), source=delivery.kind) if moved else []
    if any(one.changed or one.contested or one.outdated for one in compared if one.token in moved):
        reasons.append("Mit dieser Zuordnung weichen Werte von gespeicherten ab. Bitte prüfen.")
    return delivery, reasons
