"""Destatis's open data, which puts trends and adjusted figures beside the index itself."""

import re
from collections.abc import Mapping

from indices.readers.naming import Caption

_ORIGINAL = re.compile(r"(?i)\b(?:original ?(?:wert|value)|ursprungswert|(?:un|non-?)adjusted)")
_ADJUSTED = re.compile(r"(?i)bereinigt|\btrend|komponente|\badjusted|component|\bBV ?4|\bX-?1[23]")


def is_original(name: str) -> bool:
    """Tells whether a heading says no more than that its values are not adjusted."""
    return _ORIGINAL.match(name) is not None


def adjusted_columns(captions: Mapping[int, Caption]) -> list[int]:
    """Returns the columns of trends and adjusted figures, if the original ones are there too."""
    others = [column for column, one in captions.items() if not _ORIGINAL.search(one.name)]
    if len(others) == len(captions):
        return []
    return [column for column in others if _ADJUSTED.search(captions[column].name)]
