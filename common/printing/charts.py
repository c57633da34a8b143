"""Small charts as inline SVG, alike on screen and in print. They need no script."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from common.german import format_number
from common.periods import Period, unbroken_runs

INK = "#1d2a33"
MUTED = "#56656f"
GRID = "#d8dfe4"
PALETTE = ("#0f5575", "#b4480f", "#4d7c2a", "#6b4c9a")
PALE = "#a5c2d0"


@dataclass(frozen=True)
class Bar:
    label: str
    value: Decimal
    strong: bool = False


@dataclass(frozen=True)
class Curve:
    """One line of a line chart. `colour` is a position in PALETTE."""

    label: str
    values: Mapping[Period, Decimal]
    colour: int = 0
    dashed: bool = False


def _svg(title: str, width: int, height: int, parts: Sequence[SafeString]) -> SafeString:
    return format_html(
        '<svg xmlns="http://www.w3.org/2000/svg" class="chart" role="img" aria-label="{}" '
        'viewBox="0 0 {} {}" font-family="Preisblatt Sans, sans-serif">{}</svg>',
        title,
        str(width),
        str(height),
        format_html_join("", "{}", ((part,) for part in parts)),
    )


def _element(tag: str, text: str = "", **attributes: float | str) -> SafeString:
    """Returns an SVG element. Floats are fine here, as they are only used for drawing."""
    pairs = (
        (name.replace("_", "-"), value if isinstance(value, str) else f"{value:.1f}")
        for name, value in attributes.items()
    )
    return format_html("<{}{}>{}</{}>", tag, format_html_join("", ' {}="{}"', pairs), text, tag)


def _text(x: float, y: float, text: str, anchor: str = "middle", fill: str = INK) -> SafeString:
    return _element("text", text, x=x, y=y, text_anchor=anchor, fill=fill, font_size=11)


def _extent(values: Sequence[Decimal]) -> tuple[float, float]:
    """Returns the axis's lowest value and its span. It includes zero, so bars are to scale."""
    low, high = min(0.0, *map(float, values)), max(0.0, *map(float, values))
    return low, (high - low) or 1


def column_chart(title: str, bars: Sequence[Bar], width: int = 360) -> SafeString:
    height, top, bottom = 108, 17, 19
    low, span = _extent([bar.value for bar in bars])
    scale = (height - top - bottom) / span
    zero = height - bottom + low * scale
    slot = width / max(len(bars), 4)
    parts = [_element("line", x1=0, x2=width, y1=zero, y2=zero, stroke=MUTED, stroke_width=0.6)]
    for position, bar in enumerate(bars):
        middle, size = (position + 0.5) * slot, float(bar.value) * scale
        thickness = min(slot * 0.62, 44)
        parts += [
            _element(
                "rect",
                x=middle - thickness / 2,
                y=zero - max(size, 0),
                width=thickness,
                height=abs(size),
                fill=PALETTE[0] if bar.strong else PALE,
            ),
            _text(middle, zero - max(size, 0) - 4, format_number(bar.value)),
            _text(middle, height - 5, bar.label, fill=MUTED),
        ]
    spoken = "; ".join(f"{bar.label} {format_number(bar.value)}" for bar in bars)
    return _svg(f"{title}: {spoken}", width, height, parts)


def line_chart(title: str, lines: Sequence[Curve], width: int = 380) -> SafeString:
    """Draws the curves, with a gap where a period has no value. No curve may be empty."""
    left, right, top, bottom = 46, 16, 8, 170
    levels = _levels([value for line in lines for value in line.values.values()])
    years = [period.year for line in lines for period in line.values]
    first, end = min(years), max(years) + 1

    def x(month: float) -> float:
        return left + (width - left - right) * (month / 12 - first) / (end - first)

    def y(value: Decimal) -> float:
        return bottom - (bottom - top) * float((value - levels[0]) / (levels[-1] - levels[0]))

    parts = []
    for level in levels:
        parts += [
            _element("line", x1=left, x2=width - right, y1=y(level), y2=y(level), stroke=GRID),
            _text(left - 5, y(level) + 4, format_number(level), "end", MUTED),
        ]
    for year in range(first, end, ceil((end - first) / 8)):
        parts += [
            _element("line", x1=x(year * 12), x2=x(year * 12), y1=top, y2=bottom + 4, stroke=GRID),
            _text(x(year * 12 + 6), bottom + 15, str(year), fill=MUTED),
        ]
    for position, line in enumerate(lines):
        colour, legend = PALETTE[line.colour % len(PALETTE)], bottom + 31 + 15 * position
        strokes = [f"M{left} {legend}h22"]
        for run in unbroken_runs(sorted(line.values)):
            points = [(x(_middle(p)), y(line.values[p])) for p in run]
            strokes.append("M" + "L".join(f"{across:.1f} {down:.1f}" for across, down in points))
            if len(points) == 1:
                parts.append(
                    _element("circle", cx=points[0][0], cy=points[0][1], r=2.5, fill=colour)
                )
        dashes = "4 3" if line.dashed else "none"
        parts += [
            _element(
                "path",
                d="".join(strokes),
                fill="none",
                stroke=colour,
                stroke_width=1.7,
                stroke_dasharray=dashes,
            ),
            _text(left + 28, legend + 4, line.label, "start"),
        ]
    return _svg(title, width, bottom + 26 + 15 * len(lines), parts)


def _middle(period: Period) -> float:
    """Returns the middle of the period, in months."""
    if period.is_day:
        return period.first_month + (period.first_day.day - 0.5) / 31
    return (period.start + period.end + 1) / 2


def _levels(values: Sequence[Decimal]) -> list[Decimal]:
    """Returns round numbers for the grid lines, which enclose all values."""
    low, high = min(values), max(values)
    rough = ((high - low) or abs(high) or Decimal(1)) / 5
    steps = (Decimal(digit).scaleb(rough.adjusted()).normalize() for digit in (1, 2, 5, 10))
    step = next(step for step in steps if step >= rough)
    lowest = floor(low / step)
    return [step * n for n in range(lowest, max(ceil(high / step), lowest + 1) + 1)]
