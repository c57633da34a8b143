"""Turns templates into PDFs. A document can load the listed assets and nothing else."""

import atexit
import threading
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string

from common.errors import Refusal
from common.printing import fonts

SCHEME = "asset:"
_STYLESHEETS = ("css/sheet.css", "css/print.css")
# Pango's font map, which all documents of a process share, is not thread-safe.
_LOCK = threading.Lock()

Assets = Mapping[str, bytes]


def render_pdf(template: str, context: Mapping[str, Any], assets: Assets | None = None) -> bytes:
    """Returns the template as a PDF. `assets` are images that it names as `asset:NAME`."""
    return html_to_pdf(render_to_string(template, context), tuple((assets or {}).items()))


# Stationery and drafts are asked for again and again.
@lru_cache(maxsize=16)
def html_to_pdf(html: str, assets: tuple[tuple[str, bytes], ...]) -> bytes:
    with _LOCK:
        font_config, stylesheets = _styles()
        document = _weasyprint().HTML(string=html, url_fetcher=_fetcher(dict(assets)))
        return bytes(document.render(font_config=font_config, stylesheets=stylesheets).write_pdf())


def _weasyprint() -> Any:
    """Imports WeasyPrint on first use. It is slow to load, and most commands write no PDF."""
    try:
        import weasyprint
    except OSError as error:
        raise Refusal(
            "Für PDF-Dateien fehlt die Systembibliothek Pango. Unter Debian und Ubuntu hilft: "
            "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
        ) from error
    return weasyprint


@cache
def _styles() -> tuple[Any, list[Any]]:
    weasyprint = _weasyprint()
    font_config = weasyprint.text.fonts.FontConfiguration()
    fetcher = _fetcher({f"font-{w}": fonts.font_file(w) for w in (fonts.REGULAR, fonts.BOLD)})
    folder = Path(settings.ASSETS_DIR) / "static"
    return font_config, [
        weasyprint.CSS(
            string=(folder / name).read_text(encoding="utf-8"),
            font_config=font_config,
            url_fetcher=fetcher,
        )
        for name in _STYLESHEETS
    ]


# The font configuration removes its temporary folder when dropped, which fails late in shutdown.
atexit.register(_styles.cache_clear)


def _fetcher(assets: Assets) -> Any:
    urls = _weasyprint().urls

    class Listed(urls.URLFetcher):  # type: ignore[name-defined]
        def fetch(self, url: str, headers: object = None) -> Any:
            name = url.removeprefix(SCHEME)
            if not url.startswith(SCHEME) or name not in assets:
                raise urls.FatalURLFetchingError(f"Not a listed asset: {url}")
            return urls.URLFetcherResponse(url, assets[name])

    return Listed(fail_on_errors=True)
