"""Table columns that lists of adjustments and of sheets share."""

from typing import Any

import django_tables2 as tables
from django.utils.html import format_html

from pricing.models import Adjustment


class SigningYearColumn(tables.Column):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__("Verträge von", **kwargs)

    def render(self, value: int) -> str:
        return str(value or "alle")


class StatusColumn(tables.Column):
    """Its accessor leads to an adjustment."""

    def render(self, value: Adjustment) -> str:
        return format_html('<span class="state state-{}">{}</span>', value.state, value.status)

    def value(self, value: Adjustment) -> str:
        return value.status
