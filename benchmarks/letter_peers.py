"""The same letter and price sheet, made the usual ways: by WeasyPrint and by Typst."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pikepdf
import typst
from django.utils.html import escape, strip_tags

from common.german import format_number
from common.printing import fonts, pdf
from common.storage import documents
from pricing.models import PriceSheet
from pricing.sheet.content import sheet_context

Letter = dict[str, Any]

_TYPST_LETTER = """
#set page(paper: "a4", margin: (left: 25mm, right: 20mm, top: 20mm, bottom: 25mm),
  footer: text(7.5pt)[Beispielwerke · Beispielstraße 1 · 00000 Beispielstadt])
#set text(font: "Source Sans 3", size: 9.5pt, lang: "de")
#let data = json("data.json")
#let enclosure = [ENCLOSURE]
#for letter in data.letters {
  text(14pt, weight: 600, data.supplier)
  place(top + left, dy: 42.7mm, letter.address.join(linebreak()))
  place(top + left, dx: 100mm, dy: 30mm, grid(columns: 2, gutter: 5pt, ..letter.facts))
  v(70mm)
  text(12pt, weight: 600, letter.paragraphs.at(0))
  for paragraph in letter.paragraphs.slice(1, 3) { par(paragraph) }
  table(columns: 6, stroke: (x: none, y: .5pt), ..letter.prices)
  for paragraph in letter.paragraphs.slice(3) { par(paragraph) }
  pagebreak()
  enclosure
  pagebreak(weak: true)
}
"""
_TYPESET_SHEET = """
= Preisblatt
#table(columns: 6, stroke: (x: none, y: .5pt), ..data.letters.at(0).prices)
#for bars in data.charts { box(width: 48%, stack(dir: ltr, spacing: 8pt,
  ..bars.map(height => rect(width: 24pt, height: height * 1pt, fill: blue)))) }
#for block in data.blocks {
  heading(level: 3, block.title); par(block.source)
  for line in block.lines {
    par(line.text)
    if line.cells.len() > 0 { table(columns: int(line.cells.len() / 2), ..line.cells) }
  }
}
#for one in data.derivations {
  heading(level: 3, one.title)
  for line in one.lines { par(eval(line, mode: "math")) }
  par(one.notes)
}
"""


def weasyprint_each(sheet: PriceSheet, letters: Sequence[Letter]) -> None:
    """One render per letter, with fonts and stylesheets loaded once."""
    html = pdf.render_to_string("print/sheet.html", sheet_context(sheet.content))
    for letter in letters:
        cells = [f"<td>{escape(cell)}</td>" for cell in letter["prices"]]
        rows = "".join(f"<tr>{''.join(cells[n : n + 6])}</tr>" for n in range(0, len(cells), 6))
        lines = [*letter["address"], *letter["facts"], *letter["paragraphs"]]
        front = "".join(f"<p>{escape(line)}</p>" for line in lines) + f"<table>{rows}</table>"
        page = f'<div style="break-after: page">{front}</div><table class="letterhead">'
        pdf.html_to_pdf(html.replace('<table class="letterhead">', page, 1), ())


def typst_batch(
    sheet: PriceSheet, letters: Sequence[Letter], folder: Path, *, embed_sheet: bool
) -> bytes:
    """All letters in one document. The sheet is typeset, or embedded as finished PDF pages."""
    for weight in (fonts.REGULAR, fonts.BOLD):
        (folder / f"{weight}.ttf").write_bytes(fonts.font_file(weight))
    (folder / "sheet.pdf").write_bytes(documents.read(sheet.document))
    data = {"supplier": sheet.content.letterhead.name, "letters": letters, **_sheet_data(sheet)}
    (folder / "data.json").write_text(json.dumps(data))
    embedded = "".join(
        f'#page(margin: 0pt, footer: none, image("sheet.pdf", page: {number + 1}))'
        for number in range(_page_count(folder / "sheet.pdf"))
    )
    source = folder / "letters.typ"
    source.write_text(
        _TYPST_LETTER.replace("ENCLOSURE", embedded if embed_sheet else _TYPESET_SHEET)
    )
    return bytes(typst.compile(source, font_paths=[folder], ignore_system_fonts=True))


def _page_count(path: Path) -> int:
    with pikepdf.open(path) as opened:
        return len(opened.pages)


def _sheet_data(sheet: PriceSheet) -> dict[str, Any]:
    context = sheet_context(sheet.content)

    def math(line: str) -> str:
        return re.sub(r"([A-Za-z][A-Za-z]+)", r'"\1"', line)

    return {
        "charts": [[40, 50, 45, 55] for _ in context["charts"]],
        "blocks": [
            {
                "title": f"{block.symbol.symbol} – {block.symbol.name}",
                "source": block.source,
                "lines": [
                    {
                        "text": f"{strip_tags(line.name)} = {line.figure.value} {line.explanation}",
                        "cells": [one.period for one in line.figure.observations]
                        + [format_number(one.value) for one in line.figure.observations],
                    }
                    for line in block.lines
                ],
            }
            for block in context["blocks"]
        ],
        "derivations": [
            {
                "title": one.component.name,
                "lines": list(map(math, (one.component.formula, *one.component.prices[0].steps))),
                "notes": f"{one.rounding} {one.fuel}",
            }
            for one in context["derivations"]
        ],
    }
