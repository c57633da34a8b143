"""The approved sheets that apply to a customer."""

from collections.abc import Iterable

from pricing.models import Adjustment, Tariff


def approved_sheets(tariff: Tariff, signing_year: int) -> list[Adjustment]:
    """Oldest first, each with its sheet. Superseded ones are left out.

    The year's own sheet takes the place of a shared one for the same day.
    """
    found = tariff.adjustments.filter(
        state=Adjustment.State.APPROVED, signing_year__in=(0, signing_year)
    )
    return list(
        {one.date: one for one in found.select_related("sheet").defer("sheet__text")}.values()
    )


def note_signing_years(tariff: Tariff, years: Iterable[int]) -> None:
    """Call inside the transaction that stores contracts, so that each year gets its sheets."""
    known = Tariff.objects.select_for_update().get(pk=tariff.pk).signing_years
    if (merged := sorted({*known, *years})) != known:
        Tariff.objects.filter(pk=tariff.pk).update(signing_years=merged)
