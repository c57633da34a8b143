"""Joins several index files for a calculation without the database."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from common.errors import Refusal
from common.german import format_number
from common.periods import Period
from indices.series.data import IndexFile, SeriesData


def merge_files(files: Mapping[str, IndexFile]) -> list[SeriesData]:
    """Merges the files. Where two disagree the later one wins; without dates it refuses."""
    merged: dict[object, SeriesData] = {}
    origins: dict[tuple[object, Period], str] = {}
    for name, file in sorted(files.items(), key=lambda item: item[1].as_of or date.min):
        for series in file.series:
            target = merged.setdefault(series.identity, replace(series, values={}))
            target.label = target.label or series.label
            target.publisher = target.publisher or series.publisher
            for period, new in series.values.items():
                old = target.values.get(period)
                if old and old.value != new.value:
                    other = origins[series.identity, period]
                    if files[other].as_of in (None, file.as_of):
                        raise Refusal(
                            f"{series.key}, {period.german}: {other} nennt "
                            f"{format_number(old.value)}, {name} nennt {format_number(new.value)}. "
                            "Welche Datei neuer ist, lässt sich nicht erkennen."
                        )
                target.values[period] = new
                origins[series.identity, period] = name
    return list(merged.values())
