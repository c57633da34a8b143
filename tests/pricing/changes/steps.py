"""Changes to the made-up tariff, whose AP is 105.00 from January 2025 and 110.00 from July."""

from datetime import date
from decimal import Decimal

from pricing.changes import enacting, recording
from pricing.changes.models import PriceChange
from pricing.clause.tariff_file import read_tariff
from tests.support import TARIFF, ready_tariff, store_tariff

TODAY = date(2025, 6, 20)
RULES = """
changes:
  levy: &rules {paragraph: § 3, first_of_month: true, notice_weeks: 4, pass_on_falls: true}
  costs: *rules
  clause: *rules
"""
LEVY = {"matter": "Wärmeabgabe", "amount": Decimal("0.35"), "unit": "ct/kWh"}


def ruled_tariff():
    ready_tariff()
    return store_tariff(TARIFF + RULES)


def record(tariff, action="levy_new", today=TODAY, **fields):
    usual = {
        "matter": "Sachverhalt",
        "cause": "Ein neues Gesetz.",
        "conditions": "Es war nicht abzusehen.",
        "arises_on": today,
        "published_on": today,
    } | (LEVY if action == "levy_new" else {})
    change = PriceChange(tariff=tariff, action=action, **usual | fields)
    return recording.record(change, "test", today)


def enacted(tariff, action="levy_new", today=TODAY, **fields):
    return enacting.enact(record(tariff, action, today, **fields), "test", today)


def draft_clause(change, weights):
    text = TARIFF.replace("2025-01-01", str(change.effective_on)).replace("0,5 + 0,5", weights)
    recording.draft_clause(PriceChange.objects.get(pk=change.pk), read_tariff(text), "test", TODAY)


def reviewed_clause(change, weights="0,4 + 0,6"):
    draft_clause(change, weights)
    change.refresh_from_db()
    recording.attest(change, "review", TODAY, "Ohne Einwand", "test", TODAY)
    change.refresh_from_db()
    return change
