"""Table columns that lists of adjustments and of sheets share."""

from typing import Any

import django_tables2 as tables
from django.utils.html import format_html

from pricing.models import Adjustment, PriceSheet


class SigningYearColumn(tables.Column):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__("Verträge von", **kwargs)

    def render(self, value: int) -> str:
        return str(value or "alle")


class StatusColumn(tables.Column):
    def render(self, record: Adjustment | PriceSheet) -> str:
        state = _adjustment(record).state
        return format_html('<span class="state state-{}">{}</span>', state, self.value(record))

    def value(self, record: Adjustment | PriceSheet) -> str:
        return _adjustment(record).status


def _adjustment(record: Adjustment | PriceSheet) -> Adjustment:
    return record if isinstance(record, Adjustment) else record.adjustment
