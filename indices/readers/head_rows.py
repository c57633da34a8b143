"""Headers of several rows, in which a heading spans the empty cells to its right."""

from collections.abc import Sequence

from common.tabular import Row


def spread(previous: Sequence[str], texts: Sequence[str]) -> list[str]:
    """Fill the empty cells before the first text from `previous`; a new text ends their span."""
    first = next((i for i, text in enumerate(texts) if text), len(texts))
    return [*previous[:first], *texts[first:]]


def column_headings(rows: Sequence[Row], first_column: int) -> dict[int, list[str]]:
    """Each column's headings, from top to bottom."""
    headings = {}
    above = [""] * len(rows)
    for column in range(first_column, max(len(row.values) for row in rows)):
        above = headings[column] = spread(above, [row.text(column) for row in rows])
    return headings
