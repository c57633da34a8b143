"""The daily fetch of the series that tariffs use."""

from collections.abc import Iterator
from datetime import date

from common.models import Job
from indices.genesis import client, fetching
from pricing.tariffs.usage import open_uses


def start_daily_fetch(today: date) -> Job | None:
    """Starts the day's fetch, unless it has started or there is no token. Safe on every tick."""
    if not client.is_configured():
        return None
    return fetching.start_unless_fetched(references_in_use(today), today)


def references_in_use(today: date) -> Iterator[str]:
    for use in open_uses(today):
        yield use.symbol.series
