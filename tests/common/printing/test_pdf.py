import io

import pytest
from PIL import Image
from weasyprint.urls import FatalURLFetchingError

from common.printing import pdf
from tests.pricing.sheet.reading import pdf_text


@pytest.fixture
def render(monkeypatch):
    monkeypatch.setattr(pdf, "render_to_string", lambda html, context: html)
    return lambda html, **assets: pdf.render_pdf(html, {}, assets)


@pytest.fixture
def picture():
    buffer = io.BytesIO()
    Image.new("RGB", (4, 4)).save(buffer, "PNG")
    return buffer.getvalue()


def test_a_listed_asset_loads(render, picture):
    document = render('<p>Wärme 5 €</p><img src="asset:logo">', logo=picture)
    assert b"/Image" in document
    assert "Wärme 5 €" in pdf_text(document)


@pytest.mark.parametrize(
    "html",
    [
        '<img src="asset:other">',
        '<img src="{}">',
        '<link rel="stylesheet" href="{}">',
        '<link rel="attachment" href="{}">',
    ],
)
def test_anything_else_is_fatal(render, picture, tmp_path, html):
    path = tmp_path / "own.png"
    path.write_bytes(picture)
    with pytest.raises(FatalURLFetchingError):
        render(html.format(path.as_uri()), logo=picture)
