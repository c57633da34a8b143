"""The decision to let approved sheets stand although their inputs have changed since."""

from collections.abc import Collection

from django.db import transaction

from common import audit
from common.errors import Refusal
from pricing.impact import Impact, impacts
from pricing.models import KeptSheet, Tariff


def undecided(tariff: Tariff) -> list[Impact]:
    """Those that no longer come out, and that are neither kept nor being corrected."""
    correcting = tariff.adjustments.filter(sheet=None, replaces__isnull=False)
    under_way = set(correcting.values_list("replaces", flat=True))
    return [
        one
        for one in impacts([tariff])
        if one.needs_a_decision and one.sheet.adjustment_id not in under_way
    ]


@transaction.atomic
def keep_sheets(tariff: Tariff, seen: Collection[str], reason: str, actor: str) -> None:
    """`seen` holds the marks of the impacts that the clerk chose."""
    tariff = Tariff.objects.select_for_update().get(pk=tariff.pk)
    chosen = [one.sheet for one in undecided(tariff) if one.mark in seen]
    if len(chosen) < len(seen):
        raise Refusal("Inzwischen hat sich etwas geändert. Bitte die Preisblätter neu ansehen.")
    for sheet in chosen:
        # Asked anew, as what a kept sheet passes on no longer touches the later ones.
        if impact := next((one for one in undecided(tariff) if one.sheet == sheet), None):
            KeptSheet.objects.create(sheet=sheet, mark=impact.mark, reason=reason, kept_by=actor)
            changes = {one.name: (one.before, one.after) for one in impact.shifts}
            audit.record(
                actor, "trotz anderer Preise belassen", sheet, changes | {"Grund": ("", reason)}
            )
