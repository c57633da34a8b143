"""The publication as a zip of static files, for the utility's own website."""

import io
import ipaddress
import zipfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from urllib.parse import urlsplit

from django.conf import settings
from django.urls import reverse

from common.errors import Refusal
from common.storage import documents
from office.publication.selection import Publication
from office.publication.site import Site
from pricing.models import Tariff

_ASSETS = ("css/public.css", "css/sheet.css", "img/icon.svg")
_INTERNAL_DOMAINS = {"arpa", "corp", "home", "intern", "internal", "lan", "local", "localhost"}


def export_zip(tariff: Tariff, today: date) -> bytes:
    if not tariff.published:
        raise Refusal("Die Veröffentlichung ist in den Einstellungen des Tarifs ausgeschaltet.")
    publication = Publication.of(tariff, today)
    if publication is None:
        raise Refusal("Veröffentlicht werden nur freigegebene Preisblätter. Noch gibt es keines.")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in _files(publication):
            entry = zipfile.ZipInfo(name, (today.year, today.month, today.day, 0, 0, 0))
            # A web server must be able to read what another account has unpacked.
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def public_url(name: str, tariff: Tariff) -> str:
    """Returns the page's address, or "" if no visitor could reach this installation."""
    host = urlsplit(settings.SITE_URL).hostname or ""
    try:
        is_public = ipaddress.ip_address(host).is_global
    except ValueError:
        is_public = "." in host and host.rpartition(".")[2] not in _INTERNAL_DOMAINS
    return settings.SITE_URL + reverse(name, args=[tariff.key]) if is_public else ""


def _files(publication: Publication) -> Iterator[tuple[str, str | bytes]]:
    calculator_url = public_url("public_calculator", publication.tariff)
    site = Site(publication, "", exported=True, calculator_url=calculator_url)
    yield "index.html", site.overview(publication.usual_year)
    for year in publication.signing_years:
        yield f"abschluss-{year}.html", site.overview(year)
    for sheet in publication.sheets:
        yield f"preisblatt-{sheet.number}.html", site.sheet(sheet)
        yield f"preisblatt-{sheet.number}.pdf", documents.read(sheet.document)
    for name in _ASSETS:
        yield name, (Path(settings.ASSETS_DIR) / "static" / name).read_bytes()
