import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.html import format_html_join
from django.utils.text import Truncator

from common.models import AuditEntry
from common.web.listing import DayColumn, DayFilter, ListPage

AREAS = {
    "pricing.": "Tarife und Preise",
    "changes.": "Änderungen außerhalb der Formel",
    "indices.": "Indizes",
    "contracts.": "Kunden",
    "letters.": "Briefe",
    "meters.": "Zähler",
    "billing.": "Rechnungen",
    "quotes.": "Angebote",
    "auth.": "Benutzer",
}
MOST_SHOWN = 12


def _told(changes: dict[str, list[str]]) -> list[str]:
    return [
        f"{label}: {old} → {new or '(leer)'}" if old else f"{label}: {new}"
        for label, (old, new) in changes.items()
    ]


class AuditTable(tables.Table):
    at = DayColumn("Zeit", order_by="id", attrs={"td": {"class": "text-nowrap"}})
    actor = tables.Column("Wer")
    subject = tables.Column("Gegenstand")
    action = tables.Column("Was")
    changes = tables.Column(
        "Von → nach", orderable=False, attrs={"td": {"class": "small text-break"}}
    )

    def render_changes(self, value: dict[str, list[str]]) -> str:
        lines = _told(value)
        if len(lines) > MOST_SHOWN:
            lines[MOST_SHOWN:] = [f"… und {len(lines) - MOST_SHOWN} weitere, siehe Export"]
        return format_html_join("", "<div>{}</div>", ((Truncator(n).chars(200),) for n in lines))

    def value_changes(self, value: dict[str, list[str]]) -> str:
        return "\n".join(_told(value))


class AuditFilter(django_filters.FilterSet):
    area = django_filters.ChoiceFilter(
        "kind", "startswith", label="Bereich", choices=list(AREAS.items()), empty_label="alle"
    )
    since = DayFilter("at", "date__gte", label="Vom")
    until = DayFilter("at", "date__lte", label="Bis")


class AuditLog(ListPage):
    title = "Protokoll"
    lead = "Wer was geändert hat. Niemand kann diese Einträge umschreiben oder entfernen."
    table_class = AuditTable
    filterset_class = AuditFilter
    search_fields = ("actor", "subject", "action", "changes")

    def queryset(self) -> QuerySet[AuditEntry]:
        return AuditEntry.objects.all()
