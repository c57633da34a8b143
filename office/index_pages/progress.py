"""Says what new index values have changed for the adjustments that were waiting."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from django.contrib import messages
from django.http import HttpRequest

from common.errors import guarded
from common.german import format_date, join_words
from indices.catalogue.publication import has_ended
from indices.series.keys import SeriesKey
from pricing.adjustments.drafting import prepare_if_stale
from pricing.adjustments.stale_bases import stale_bases
from pricing.models import Adjustment, Tariff

Waiting = dict[tuple[date, int], list[dict]]


@dataclass
class Report:
    """A block that turns out to have stored nothing can do without the message."""

    is_wanted: bool = True
    news: list[str] = field(default_factory=list)


@contextmanager
def telling_progress(request: HttpRequest, today: date) -> Iterator[Report]:
    """Adds a message on the waiting adjustments once the block has stored its values."""
    before = {tariff: _waiting(tariff, today) for tariff in Tariff.objects.all()}
    yield (report := Report())
    if not report.is_wanted:
        return
    lines = [_told(tariff, waited, today) for tariff, waited in before.items() if waited]
    lines += report.news
    lines += [f"{tariff}: {one}" for tariff in before for one in stale_bases(tariff)]
    if lines:
        unchanged = "An den wartenden Anpassungen ändert sich dadurch nichts."
        messages.info(request, "\n".join(filter(None, lines)) or unchanged)


def _waiting(tariff: Tariff, today: date) -> Waiting:
    guarded(tariff.key, partial(prepare_if_stale, tariff, today))
    found = tariff.adjustments.filter(state=Adjustment.State.WAITING)
    return {(one.date, one.signing_year): one.gaps for one in found.defer("result")}


def _told(tariff: Tariff, before: Waiting, today: date) -> str:
    tariff = Tariff.objects.get(pk=tariff.pk)
    after = _waiting(tariff, today)
    if after == before:
        return ""
    drafts = tariff.adjustments.filter(state=Adjustment.State.DRAFT).order_by("date")
    ready = [
        day for day, year in drafts.values_list("date", "signing_year") if (day, year) in before
    ]
    days = [format_date(day) for day in dict.fromkeys(ready)]
    lacked, lacking = (
        dict.fromkeys(gap["symbol"] for gaps in waiting.values() for gap in gaps)
        for waiting in (before, after)
    )
    sentences = []
    if days:
        noun = "Die Entwürfe" if len(days) > 1 else "Der Entwurf"
        sentences.append(
            f"{noun} zum {join_words(days)} {'sind' if days[1:] else 'ist'} berechnet."
        )
    if complete := [symbol for symbol in lacked if symbol not in lacking]:
        sentences.append(f"Für {join_words(complete)} fehlt nichts mehr.")
    if gaps := after[min(after)] if after else []:
        ended = [
            gap
            for gap in gaps
            if has_ended(SeriesKey.parse(gap["series"]), gap["base_year"], today)
        ]
        causes = [
            f"{what} {join_words(dict.fromkeys(gap['symbol'] for gap in own))}"
            for what, own in (
                ("Werte für", [gap for gap in gaps if gap not in ended]),
                ("die Umbasierung von", ended),
            )
            if own
        ]
        day = format_date(min(after)[0])
        sentences.append(f"Die Anpassung zum {day} wartet noch auf {' und auf '.join(causes)}.")
    return f"{tariff}: {' '.join(sentences)}" if sentences else ""
