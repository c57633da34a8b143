"""Small charts as inline SVG, alike on screen and in print. They need no script."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from common.german import format_number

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
    """Coordinates are only drawn with, so they may be floats."""
    pairs = (
        (name.replace("_", "-"), value if isinstance(value, str) else f"{value:.1f}")
        for name, value in attributes.items()
    )
    return format_html("<{}{}>{}</{}>", tag, format_html_join("", ' {}="{}"', pairs), text, tag)


def _text(x: float, y: float, text: str, anchor: str = "middle", fill: str = INK) -> SafeString:
    return _element("text", text, x=x, y=y, text_anchor=anchor, fill=fill, font_size=11)


def _extent(values: Sequence[Decimal]) -> tuple[float, float]:
    """From zero, so that a bar's length is its value."""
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
    return _svg(f"{title}: {_spoken(bars)}", width, height, parts)


def _spoken(bars: Sequence[Bar]) -> str:
    return "; ".join(f"{bar.label} {format_number(bar.value)}" for bar in bars)
