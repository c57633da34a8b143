"""The daily fetch of the series that tariffs use."""

from collections.abc import Iterator
from datetime import date

from common.models import Job
from indices.genesis import client, fetching
from pricing.tariffs.usage import uses


def start_daily_fetch(today: date) -> Job | None:
    """Safe to call on every tick: it starts one fetch a day at most, and none without a token."""
    return (
        fetching.start_unless_fetched(references_in_use(today), today)
        if client.is_configured()
        else None
    )


def references_in_use(today: date) -> Iterator[str]:
    for use in uses(today):
        yield use.symbol.series
