"""Suggestions for a field that asks for a series."""

from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse

from common.roles import Role
from common.web.access import allow
from indices.catalogue.entries import Edition
from indices.catalogue.search import is_ambiguous, search
from indices.models import Series

_MOST_OWN = 5


@allow(Role.READ)
def suggest(request: HttpRequest) -> HttpResponse:
    """Answers with the catalogue's indices that fit the text, and then other stored series."""
    text = request.GET.get("q", "").replace("\0", "").strip()[:1000]
    matches = search(text) if text else []
    found = [_catalogued(one.edition) for one in matches]
    stored = Series.objects.not_withdrawn().filter(
        Q(name__icontains=text) | Q(label__icontains=text)
    )
    known = {one.edition.key.identity for one in matches if one.edition.entry.statistic}
    own = [_stored(one) for one in stored[:50] if one.identity not in known][:_MOST_OWN]
    return JsonResponse({"matches": found + own, "ambiguous": is_ambiguous(matches)})


def _catalogued(edition: Edition) -> dict[str, object]:
    entry = edition.entry
    facts = [
        str(edition),
        "eingestellt" if edition.successor else "",
        f"Tabelle {entry.table}" if entry.table else entry.publisher,
        "nicht bestätigt" if entry.unsure else "",
    ]
    return {
        "series": edition.reference,
        "name": entry.name,
        "base_year": edition.base_year,
        "role": entry.role,
        "source": "" if entry.statistic else entry.publisher,
        "detail": ", ".join(filter(None, facts)),
    }


def _stored(series: Series) -> dict[str, object]:
    return {
        "series": str(series.key),
        "name": series.title or series.name,
        "base_year": series.base_year or None,
        "role": "",
        "detail": f"{series}, gespeichert",
    }
