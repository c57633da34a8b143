from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html

register = template.Library()


@register.simple_tag(takes_context=True)
def nav_link(context: Any, name: str, label: str) -> str:
    """A menu entry, marked as current on its own page and on all below it."""
    url, path = reverse(name), context["request"].path
    current = path == url or (url != "/" and path.startswith(url))
    return format_html('<a href="{}" aria-current="{}">{}</a>', url, str(current).lower(), label)
