"""How far changes have got, for their pages and for the overview."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from common.german import format_date
from pricing.changes.assessment import is_duty, rule_of
from pricing.changes.models import PriceChange
from pricing.clause.change_rules import cited
from pricing.models import Adjustment


@dataclass(frozen=True)
class OpenItem:
    """The next step that a change needs, and the day by which it is due."""

    change: PriceChange
    text: str
    due_on: date
    is_duty: bool = False


def sheets_of(change: PriceChange) -> list[Adjustment]:
    """Returns the newest draft or sheet of each signing year for the change's first day."""
    found = change.tariff.adjustments.filter(date=change.effective_on).order_by("pk")
    return list({one.signing_year: one for one in found}.values())


def open_items(today: date) -> list[OpenItem]:
    """Returns the changes that are not enacted or whose notice is unconfirmed, most urgent first.

    Drafts and letters that follow from a change are on the overview like any others.
    """
    unfinished = PriceChange.objects.filter(Q(version=None) | Q(appearance_on=None), dropped_for="")
    items = [_item(change, today) for change in unfinished.select_related("tariff")]
    return sorted(items, key=lambda item: (not item.is_duty, item.due_on))


def _item(change: PriceChange, today: date) -> OpenItem:
    day = change.published_on
    if change.is_enacted:
        text = f"Bekanntgabe zum {format_date(day)} veröffentlichen und ihr Erscheinen vermerken."
        return OpenItem(change, text, day)
    if is_duty(change):
        paragraph = cited(rule_of(change), "fall")
        return OpenItem(change, f"Die Senkung muss weitergegeben werden ({paragraph}).", day, True)
    if change.kind == "clause" and not change.review_on:
        return OpenItem(change, "Die neue Klausel braucht eine rechtliche Prüfung.", day)
    if change.kind == "clause" and not change.text_form_on:
        return OpenItem(change, "Die neue Klausel muss allen Kunden in Textform zugehen.", day)
    if day < today:
        text = f"Die Bekanntgabe war für den {format_date(day)} geplant. Der Beschluss fehlt noch."
        return OpenItem(change, text, day)
    return OpenItem(change, f"Vor der Bekanntgabe am {format_date(day)} beschließen.", day)
