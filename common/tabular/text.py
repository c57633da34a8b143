"""Text with separators: CSV files and what is pasted from a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from common.errors import Refusal
from common.tabular import limits
from common.tabular.cells import Worksheet
from common.tabular.encoding import Opener, detect_encoding

_SEPARATORS = ("\t", ";", "|", ",")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[;,\t]*\s*', re.IGNORECASE)
_SAMPLE_LINES = 200


def text_sheet(opener: Opener, name: str) -> Worksheet:
    encoding = detect_encoding(opener, name)
    # Going through once puts the limits before any slow work on the rows.
    for _ in _lines(opener, encoding, name):
        pass
    sample = list(islice(filter(str.strip, _lines(opener, encoding, name)), _SAMPLE_LINES))
    separator = _find_separator(sample)
    return Worksheet(name, "", partial(_rows, opener, encoding, name, separator), separator)


def _lines(opener: Opener, encoding: str, name: str) -> Iterator[str]:
    with io.TextIOWrapper(opener(), encoding) as stream:
        lines = iter(partial(stream.readline, limits.MAX_LINE_LENGTH + 1), "")
        for number, line in enumerate(lines, start=1):
            if number > limits.MAX_ROWS:
                raise limits.too_large(name, limits.MAX_ROWS, "Zeilen")
            if len(line) > limits.MAX_LINE_LENGTH:
                place = f"{name}, Zeile {number}"
                raise limits.too_large(place, limits.MAX_LINE_LENGTH, "Zeichen je Zeile")
            yield line.lstrip("\ufeff")


def _find_separator(sample: list[str]) -> str:
    declared = _DECLARED_SEPARATOR.fullmatch(sample[0]) if sample else None
    if declared and declared[1] != '"':
        return declared[1]
    lines = re.sub(r'"[^"]*"', "_", "".join(sample)).splitlines()
    # A tab beside another separator is only padding.
    lines = [re.sub(r"\t?([;|])\t?", r"\1", line) for line in lines]
    if len({line.count(",") for line in lines}) == 1 and lines[0].count(",") > 1:
        if not any(separator in lines[0] for separator in _SEPARATORS[:-1]):
            return ","
    elif _is_spaced(lines):
        return " "
    split = {separator: sum(separator in line for line in lines) for separator in _SEPARATORS}
    # A comma is as likely part of a number or a sentence.
    return max(_SEPARATORS, key=lambda separator: split[separator] * (1 if separator == "," else 2))


def _is_spaced(lines: list[str]) -> bool:
    """Returns whether only spaces separate the columns, as in text copied from a PDF."""
    return (
        len({len(line.split()) for line in lines}) == 1
        and not re.search(r"[\t;|]|\D,|,\D", "\n".join(lines))
        and " " in lines[0].strip()
        and "," not in lines[0]
    )


def _rows(
    opener: Opener, encoding: str, name: str, separator: str
) -> Iterator[tuple[int, list[str]]]:
    exhausted = False

    def lines() -> Iterator[str]:
        nonlocal exhausted
        yield from _lines(opener, encoding, name)
        exhausted = True

    number = line = 0
    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for values in reader:
            # Only an open quote makes the reader run past the last line.
            if exhausted or (reader.line_num > line + 1 and _swallows_rows(values, separator)):
                raise csv.Error
            number, line = number + 1, reader.line_num
            if len(values) > limits.MAX_COLUMNS:
                raise limits.too_large(f"{name}, Zeile {number}", limits.MAX_COLUMNS, "Spalten")
            if number > 1 or not _DECLARED_SEPARATOR.fullmatch(separator.join(values)):
                yield number, values
    except csv.Error:
        raise Refusal(
            f"{name}, Zeile {number + 1}: Ein Anführungszeichen wird nicht geschlossen."
        ) from None


def _swallows_rows(values: list[str], separator: str) -> bool:
    """Returns whether two stray quotes, such as ditto marks, made one cell of several rows.

    That cell starts with the rest of one row and ends with the beginning of another.
    """
    last = len(values) - 1
    return last > 0 and any(
        lines[0].count(separator) == last - column and lines[-1].count(separator) == column
        for column, value in enumerate(values)
        if len(lines := value.split("\n")) > 1
    )
