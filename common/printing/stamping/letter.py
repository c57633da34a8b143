"""A business letter after DIN 5008 form B, flowing over as many pages as it needs.

Its stationery has three pages: the first page, a following page, and the closing with the
signature, which is drawn wherever the text ends.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from common.errors import Refusal
from common.printing.stamping.pen import BLUE, LINE, MM, QUIET, Pen, Style, box, fixed_page

LEFT, WIDTH = 25 * MM, 165 * MM
BODY = Style(10)
STRONG = Style(10, bold=True)
SUBJECT = Style(12, bold=True, colour=BLUE)
HEADING = Style(10.5, bold=True, colour=BLUE)
CELL = Style(9.2)
CELL_STRONG = Style(9.2, bold=True)
SMALL = Style(8.5, colour=QUIET)

_FIRST, _FOLLOWING, _CLOSING = range(3)
_TEXT_TOP, _FOLLOWING_TOP, _BOTTOM = 97 * MM, 27 * MM, 270 * MM
_CLOSING_HEIGHT = 26 * MM
_ADDRESS_TOP, _ADDRESS_WIDTH, _ADDRESS_HEIGHT = 62.7 * MM, 77 * MM, 27.3 * MM
_ADDRESS_STYLES = [Style(size) for size in (10, 9, 8, 7)]
_INFO_LEFT, _INFO_TOP, _INFO_LABEL, _INFO_WIDTH = 125 * MM, 50 * MM, 25 * MM, 45 * MM
_GAP = 6


@dataclass(frozen=True)
class Column:
    heading: str
    millimetres: float
    right: bool = False


class LetterPages:
    """Lays out one letter. `reference` is printed at the top of each page after the first."""

    def __init__(self, pen: Pen, reference: str) -> None:
        self.pen = pen
        self.y = _TEXT_TOP
        self._reference = reference
        self._pages = [[fixed_page(_FIRST)]]
        self.draw = self._pages[-1].append

    def address(self, lines: Sequence[str]) -> None:
        """Draws the address in the largest type in which it fits the envelope's window."""
        for style in _ADDRESS_STYLES:
            wrapped = [
                part for line in lines for part in self.pen.wrap(line, style, _ADDRESS_WIDTH)
            ]
            leading = style.size * 1.18
            if len(wrapped) * leading <= _ADDRESS_HEIGHT:
                for number, line in enumerate(wrapped):
                    y = _ADDRESS_TOP + number * leading + style.size
                    self.draw(self.pen.text(LEFT, y, line, style))
                return
        raise Refusal("Name und Anschrift sind zu lang für das Fenster des Umschlags.")

    def information(self, facts: Sequence[tuple[str, str]]) -> None:
        y = _INFO_TOP
        for label, text in facts:
            self.draw(self.pen.text(_INFO_LEFT, y + CELL.size, label, SMALL))
            parts = text.splitlines()
            for line in (line for part in parts for line in self.pen.wrap(part, CELL, _INFO_WIDTH)):
                self.draw(self.pen.text(_INFO_LEFT + _INFO_LABEL, y + CELL.size, line, CELL))
                y += CELL.leading
        self.y = max(self.y, y + 2 * _GAP)

    def need(self, height: float) -> bool:
        """Starts a new page if less than `height` is left. Returns whether it did."""
        if self.y + height <= _BOTTOM:
            return False
        self._pages.append([fixed_page(_FOLLOWING)])
        self.draw = self._pages[-1].append
        head = f"{self._reference}, Seite {len(self._pages)}"
        self.draw(self.pen.text(LEFT, 18 * MM, head, SMALL))
        self.y = _FOLLOWING_TOP
        return True

    def paragraph(self, text: str, style: Style = BODY) -> None:
        for written in text.splitlines():
            for line in self.pen.wrap(written, style, WIDTH):
                self.need(style.leading)
                self.draw(self.pen.text(LEFT, self.y + style.size, line, style))
                self.y += style.leading
        self.y += _GAP

    def heading(self, text: str) -> None:
        self.need(5 * BODY.leading)
        self.y += _GAP / 2
        self.paragraph(text, HEADING)
        self.y -= _GAP / 2

    def table(
        self, columns: Sequence[Column], rows: Sequence[Sequence[str]], strong_rows: int = 0
    ) -> None:
        """Draws a table, repeating its head on each page. The last `strong_rows` are bold."""
        head = [column.heading for column in columns]
        self.need(4 * CELL.leading)
        self._row(columns, head, SMALL, BLUE, head)
        for number, row in enumerate(rows):
            style = CELL_STRONG if number >= len(rows) - strong_rows else CELL
            self._row(columns, row, style, LINE, head)
        self.y += 1.5 * _GAP

    def _row(
        self,
        columns: Sequence[Column],
        cells: Sequence[str],
        style: Style,
        rule: str,
        head: Sequence[str],
    ) -> None:
        if not any(cells):
            return
        pen, leading = self.pen, style.leading
        wrapped = [
            pen.wrap(text, style, column.millimetres * MM - 4) if text else ()
            for column, text in zip(columns, cells, strict=True)
        ]
        height = max(map(len, wrapped)) * leading + 3
        if self.need(height) and cells is not head:
            self._row(columns, head, SMALL, BLUE, head)
        x = LEFT
        for column, lines in zip(columns, wrapped, strict=True):
            end, y = x + column.millimetres * MM, self.y + style.size + 1.5
            for line in lines:
                self.draw(pen.text(end if column.right else x, y, line, style, right=column.right))
                y += leading
            x = end
        self.y += height
        self.draw(box(LEFT, self.y, x - LEFT, 0.5, rule))

    def closing(self) -> None:
        self.need(_CLOSING_HEIGHT)
        self.draw(fixed_page(_CLOSING, self.y))
        self.y += _CLOSING_HEIGHT

    def operators(self) -> list[str]:
        """Returns the PDF operators of each page as one string."""
        return ["\n".join(page) for page in self._pages]
