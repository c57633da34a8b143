"""Text and rules as PDF operators. Lengths are points, and y runs down from the top of the page."""

from dataclasses import dataclass

from common.printing import fonts
from common.printing.stamping.typeface import Typeface, printable

MM = 72 / 25.4
PAGE_WIDTH, PAGE_HEIGHT = 210 * MM, 297 * MM
INK, QUIET, BLUE, LINE = ".11 .16 .2", ".28 .33 .37", ".06 .33 .46", ".77 .81 .84"


@dataclass(frozen=True, eq=False)
class Style:
    size: float
    bold: bool = False
    colour: str = INK

    @property
    def leading(self) -> float:
        return self.size * 1.3


class Pen:
    """Sets the text of one PDF file. It caches its work, as most strings recur in each letter."""

    def __init__(self) -> None:
        self.faces = {False: Typeface(fonts.REGULAR), True: Typeface(fonts.BOLD)}
        self._runs: dict[tuple[str, Style], tuple[str, float]] = {}
        self._wrapped: dict[tuple[str, Style, float], list[str]] = {}

    def _run(self, text: str, style: Style) -> tuple[str, float]:
        if (run := self._runs.get((text, style))) is None:
            face, clean = self.faces[style.bold], printable(text)
            shown = f"{style.colour} rg /F{style.bold:d} {style.size:g} Tf<{face.encoded(clean)}>Tj"
            run = self._runs[text, style] = (shown, face.width(clean, style.size))
        return run

    def width(self, text: str, style: Style) -> float:
        return self._run(text, style)[1]

    def text(self, x: float, y: float, text: str, style: Style, *, right: bool = False) -> str:
        """Returns operators that draw text on the baseline `y`. With `right`, it ends at `x`."""
        shown, width = self._run(text, style)
        return f"BT {x - width if right else x:.1f} {PAGE_HEIGHT - y:.1f} Td {shown} ET"

    def wrap(self, text: str, style: Style, width: float) -> list[str]:
        """Breaks text into lines at spaces, and inside a word only if that alone is too wide."""
        if (lines := self._wrapped.get((text, style, width))) is None:
            lines = self._wrapped[text, style, width] = self._wrap(printable(text), style, width)
        return lines

    def _wrap(self, text: str, style: Style, width: float) -> list[str]:
        face, size = self.faces[style.bold], style.size
        if face.width(text, size) <= width:
            return [text]
        lines, line, used, space = [], "", 0.0, face.width(" ", size)
        for word in filter(None, text.split(" ")):
            needs = face.width(word, size)
            if line and used + space + needs <= width:
                line, used = f"{line} {word}", used + space + needs
                continue
            lines += [line] if line else []
            while needs > width and len(word) > 1:
                cut = _cut(face, word, size, width)
                lines.append(word[:cut])
                word, needs = word[cut:], face.width(word[cut:], size)
            line, used = word, needs
        return [*lines, line]


def _cut(face: Typeface, word: str, size: float, width: float) -> int:
    """Returns where to cut a word: after the last hyphen that fits, or else the last letter."""
    fits = 1
    while face.width(word[: fits + 1], size) <= width:
        fits += 1
    return word.rfind("-", 0, fits) + 1 or fits


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    """Returns operators that fill a rectangle whose top is at `y`. A thin one is a rule."""
    return f"{colour} rg {x:.1f} {PAGE_HEIGHT - y - height:.1f} {width:.1f} {height:.2f} re f"


def fixed_page(number: int, down: float = 0) -> str:
    """Returns operators that draw page `number` of the stationery, `down` points lower."""
    return f"q 1 0 0 1 0 {-down:.1f} cm /S{number} Do Q"
