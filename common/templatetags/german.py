from datetime import date
from decimal import Decimal

from django import template

from common import german

register = template.Library()


@register.filter
def number(value: Decimal | int | str | None) -> str:
    return "–" if value is None or value == "" else german.format_number(value)


@register.filter
def signed(value: Decimal | None) -> str:
    return "–" if value is None else german.format_number(value, signed=True)


@register.filter
def day(value: date | None) -> str:
    return german.format_date(value) if value else "–"


@register.filter
def long_day(value: date) -> str:
    return german.format_long_date(value)
