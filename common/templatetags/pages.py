from typing import Any

from django import template
from django.template.base import render_value_in_context
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

register = template.Library()


@register.simple_tag(takes_context=True)
def table_rows(context: template.Context, table: Any) -> SafeString:
    """Renders the rows. A template loop would work out a column's attributes for every cell."""
    openings = [
        format_html('<td {} data-label="{}">', column.attrs["td"].as_html(), column.header)
        for column in table.columns
    ]
    html = []
    for row in table.paginated_rows:
        cells = (render_value_in_context(cell, context) for _, cell in row.items())
        html += ["<tr>", *(f"{td}{cell}</td>" for td, cell in zip(openings, cells, strict=True))]
        html.append("</tr>\n")
    return SafeString("".join(html))


@register.simple_tag(takes_context=True)
def nav_link(context: Any, name: str, label: str) -> str:
    """Renders a menu entry, marked as current on its own page and on all pages below it."""
    url, path = reverse(name), context["request"].path
    current = path == url or (url != "/" and path.startswith(url))
    return format_html('<a href="{}" aria-current="{}">{}</a>', url, str(current).lower(), label)
