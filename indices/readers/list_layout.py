"""The header of an own table with time running down, and what its columns hold."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from common.errors import Refusal
from common.tabular import Row, Table, Value, Worksheet, find_table, fold_heading
from common.tabular.tables import column_headings
from common.tabular.times import date_or_none, period_or_none
from common.tabular.values import as_text, decimal_mark
from indices.readers import categories, head_rows, naming, open_data, wording
from indices.readers.findings import Findings
from indices.readers.naming import Caption
from indices.readers.signs import is_flag, is_no_value, is_value

PLAIN_HEADER = ("series", "base_year", "period", "value")

# Of several, the first gives the period.
_TIME_HEADINGS = {
    "period": (
        "period", "Zeitraum", "Periode", "Zeit", "time", "Berichtszeitraum", "Monat/Jahr",
        "Jahr/Monat", "time period",
    ),
    "month": ("Monat", "month", "Berichtsmonat", "Liefermonat", "Monate"),
    "quarter": ("Quartal", "quarter", "Vierteljahr"),
    "half": ("Halbjahr", "half-year"),
    "day": ("Handelstag", "Handelsdatum", "Börsentag", "trading day", "trading date", "trade date"),
    "date": ("Datum", "date", "Stichtag", "Tag", "day"),
    "year": ("Jahr", "year", "Berichtsjahr", "Kalenderjahr"),
}  # fmt: skip
_HEADINGS = _TIME_HEADINGS | {
    "series": naming.SERIES_HEADINGS,
    "base": naming.BASE_HEADINGS,
    "label": naming.LABEL_HEADINGS,
    "unit": naming.UNIT_HEADINGS,
    "flag": ("flag", "Kennzeichen", "Status"),
    "example": ("example", "Beispiel", "Beispielwert"),
}
_REMARKS = {
    fold_heading(heading)
    for heading in (
        "Bemerkung", "Bemerkungen", "Anmerkung", "Kommentar", "Notiz", "Hinweis", "Quelle", "Nr",
        "lfd. Nr", "ID", "Stand", "note", "notes", "comment", "remark", "source",
    )
}  # fmt: skip
_TIME_WORDS = {fold_heading(word) for words in _TIME_HEADINGS.values() for word in words}
_SHAPE = str.maketrans("23456789", "11111111")
_FLAGS = re.compile(r"(?i)_flags?$")
_DATE = re.compile(r"\d([-./])\d+\1\d")


@dataclass(frozen=True)
class ValueColumn:
    column: int
    caption: Caption
    decimal_mark: str
    flags: int | None = None


def find_list(sheet: Worksheet) -> Table | None:
    return _headed_table(sheet) or _table_by_content(sheet)


def is_time(value: Value) -> bool:
    """Tells whether the cell holds a period or a date. A plain number is no date here."""
    return bool(period_or_none(value) or (not is_value(value) and date_or_none(value)))


def is_time_heading(text: str) -> bool:
    return fold_heading(text) in _TIME_WORDS


def second_table(place: str) -> Refusal:
    return Refusal(
        f"{place}: Hier beginnt eine zweite Tabelle mit anderen Überschriften. "
        "Bitte jede Tabelle auf ein eigenes Blatt stellen."
    )


def _headed_table(sheet: Worksheet) -> Table | None:
    tables = [table for name in _TIME_HEADINGS if (table := find_table(sheet, _HEADINGS, [name]))]
    if sheet.separator == " " and len(sheet.head) == 1:
        # "Guten Tag" is no header.
        return None
    # A line above the header may read "Jahr; 2024", so the fullest candidate wins.
    return max(
        (table for table in tables if sum(map(bool, table.headings)) > 1),
        key=lambda table: (
            not any(map(is_value, table.headings)),
            len(table.columns),
            -table.header.number,
        ),
        default=None,
    )


def _table_by_content(sheet: Worksheet) -> Table | None:
    """Finds a table by the periods in its first column, under any heading or under none."""
    for position, row in enumerate(sheet.head):
        filled = [column for column, text in enumerate(row.texts) if text]
        first = filled[0]
        if any(any(map(is_time, below.values[:first])) for below in sheet.head[position + 1 :]):
            # Periods further left show that these are headings, such as delivery years.
            continue
        if is_time(row.value(first)) and len(filled) > 1:
            if above := head_rows.naming_row(sheet.head[:position], first, filled[1]):
                is_number = is_value(above.value(filled[1]))
                if is_number and not _heads_deliveries(above, row, first, filled[1]):
                    raise above.cell(first).refusal("ist weder ein Zeitraum noch eine Überschrift.")
                return Table(above, {"period": first})
            if len(filled) == 2 and is_value(row.value(filled[1])):
                headings = [""] * filled[1] + ["Wert"]
                return Table(Row(sheet, row.number - 1, headings), {"period": first})
            return None
    return None


class ListLayout:
    """An own table's columns: `time` names the one with periods, `columns` hold the values.

    `categories` are the columns that, besides a `Reihe` column, say which series a row is of.
    `head` are the rows between the header and the values.
    """

    def __init__(self, table: Table, findings: Findings) -> None:
        self.table = table
        self._findings = findings
        deliveries = categories.take_deliveries(table)
        self.time = next(name for name in _TIME_HEADINGS if name in table.columns)
        self.head = head_rows.below_header(table, table.columns[self.time])
        self.is_plain = tuple(table.headings[:4]) == PLAIN_HEADER
        title, above = table.title, {}
        if title and self._heads_columns(title[-1]):
            above = column_headings([title.pop()], 0)
        captions = {
            column: Caption.of(heading).under(Caption.of("".join(above.get(column, ()))))
            for column, heading in enumerate(self._headings())
            if column not in table.columns.values()
        }
        flags = {column for column in captions if _FLAGS.search(table.headings[column])}
        captions = {c: one for c, one in captions.items() if c not in flags | set(deliveries)}
        self.title = common = Caption.of_title(title, findings)
        samples = self._samples(list(captions))
        self._find_series_column(samples)
        self.categories = self._categories(captions, samples, deliveries, common)
        captions = {c: one for c, one in captions.items() if c not in self.categories}
        for column in open_data.adjusted_columns(captions):
            self._pass_over(column, "Trends und bereinigte Werte werden nicht übernommen.")
            del captions[column]
        marks = self._decimal_marks(captions, samples)
        self.columns = [
            ValueColumn(
                c, _titled(captions[c], common), mark, flags=c + 1 if c + 1 in flags else None
            )
            for c, mark in marks.items()
        ]
        self.is_named_by_title = not (
            "series" in table.columns
            or self.categories
            or any(captions[column].name for column in marks)
        )
        self._refuse_second_table()

    def _find_series_column(self, samples: dict[int, list[Value]]) -> None:
        table = self.table
        for column, found in samples.items():
            if fold_heading(table.headings[column]) == "index" and _are_words(found):
                table.columns.setdefault("series", column)
        if "series" not in table.columns and "label" in table.columns:
            table.columns["series"] = table.columns["label"]

    def _categories(
        self,
        captions: dict[int, Caption],
        samples: dict[int, list[Value]],
        deliveries: list[int],
        title: Caption,
    ) -> list[int]:
        table = self.table
        free = [c for c in captions if table.headings[c] and c not in table.columns.values()]
        words = [
            c
            for c in free
            if captions[c].name and samples[c] and _name_things(table.headings[c], samples[c])
        ]
        is_named = "series" in table.columns or any(
            captions[c].under(title).name for c in free if c not in words
        )
        times = [column for name, column in table.columns.items() if name in _TIME_HEADINGS]
        offered = [c for c in words if fold_heading(table.headings[c]) not in _REMARKS]
        return categories.choose(table, times, offered, deliveries, is_named=is_named)

    def _heads_columns(self, row: Row) -> bool:
        """Returns whether the row above the header says something about each column."""
        return (
            sum(map(bool, row.texts)) > 1
            and not any(map(row.text, self.table.columns.values()))
            and not naming.is_note(row.line)
        )

    def _headings(self) -> list[str]:
        """Returns the headings, each joined with a unit or base year from the rows below."""
        return [
            " ".join([heading, *head_rows.units(self.head, column)]) if heading else ""
            for column, heading in enumerate(self.table.headings)
        ]

    def _decimal_marks(
        self, captions: dict[int, Caption], samples: dict[int, list[Value]]
    ) -> dict[int, str]:
        """Picks the columns that hold values, and returns the decimal mark of each."""
        table = self.table
        columns = [c for c, caption in captions.items() if self._has_values(c, caption, samples[c])]
        filled = [column for column in columns if samples[column]]
        price = categories.price_column({c: captions[c].name for c in filled})
        if self.categories and price is not None:
            columns = self._values_in(price, filled)
        elif "series" in table.columns and len(columns) > 1:
            columns = self._only_value_column(filled, captions) if len(filled) > 1 else filled
        # The plain file is defined with a decimal point; elsewhere 1.234 may be a thousand.
        usual = "." if self.is_plain else ""
        everywhere = decimal_mark((v for column in columns for v in samples[column]), usual)
        return {column: decimal_mark(samples[column], everywhere) for column in columns}

    def body(self) -> Iterator[Row]:
        last = self.head[-1].number if self.head else 0
        return (row for row in self.table.rows() if row.number > last)

    def _samples(self, columns: list[int]) -> dict[int, list[Value]]:
        """Returns a value of each shape per column: enough to tell its kind and decimal mark."""
        shapes: dict[int, dict[str, Value]] = {column: {} for column in columns}
        for row in self.body():
            for column, value in enumerate(row.values):
                if column in shapes and len(shapes[column]) < 500 and not is_no_value(value):
                    shapes[column].setdefault(str(value).translate(_SHAPE), value)
        return {column: list(found.values()) for column, found in shapes.items()}

    def _has_values(self, column: int, caption: Caption, samples: list[Value]) -> bool:
        heading = self.table.headings[column]
        numbers = not _are_words(samples)
        if not heading:
            reason = "Die Spalte hat keine Überschrift."
        elif caption.rate:
            reason = wording.RATE_OF_CHANGE
        elif fold_heading(heading) == "index" and not numbers:
            return False
        elif fold_heading(heading) in _REMARKS or (caption.name and not numbers):
            reason = "Die Spalte enthält keine Indexwerte."
        else:
            return True
        if samples:
            self._pass_over(column, reason)
        return False

    def _only_value_column(self, columns: list[int], captions: dict[int, Caption]) -> list[int]:
        generic = [column for column in columns if not captions[column].name]
        if len(generic) != 1:
            raise Refusal(
                f"{self.table.header.place}: Mehrere Spalten enthalten Zahlen. "
                "Bitte genau eine davon „Wert“ nennen."
            )
        return self._values_in(generic[0], columns)

    def _values_in(self, chosen: int, columns: list[int]) -> list[int]:
        for column in columns:
            if column != chosen:
                self._pass_over(column, f"Die Werte stehen in „{self.table.headings[chosen]}“.")
        return [chosen]

    def _pass_over(self, column: int, reason: str) -> None:
        self._findings.pass_over(self._place(column), reason)

    def _place(self, column: int) -> str:
        return self.table.cell(self.table.header, column).place

    def _refuse_second_table(self) -> None:
        """Refuses a second table, which would be read as the title or get the wrong periods."""
        for header, row in pairwise(self.table.title):
            is_header = any(map(is_time_heading, header.texts[:-1]))
            if (
                is_header
                and not any(map(is_value, header.values))
                and any(map(is_value, row.values))
            ):
                raise second_table(self.table.header.place)
        times = [column for name, column in self.table.columns.items() if name in _TIME_HEADINGS]
        values = [value.column for value in self.columns]
        if values and min(times) < min(values) < max(times) < max(values):
            raise second_table(self._place(max(times)))


def _titled(caption: Caption, title: Caption) -> Caption:
    """Returns a column's caption under the title. A heading like 2026 gets the title's name too."""
    if delivery := categories.delivery_name(caption.name):
        caption = replace(caption, name=categories.joined([title.name, delivery]))
    elif open_data.is_original(caption.name) and title.name:
        caption = replace(caption, name=f"{title.name}, {caption.name}")
    return caption.under(title)


def _heads_deliveries(header: Row, row: Row, time: int, value: int) -> bool:
    """Tells whether a number like 2025 heads a column of prices, and is no value itself."""
    return (
        bool(categories.delivery_name(header.text(value)))
        and not re.search(r"\d", header.text(time))
        and not is_value(row.value(time))
    )


def _name_things(heading: str, samples: list[Value]) -> bool:
    """Tells whether a column holds names. That of a product may begin with a digit."""
    if all(is_flag(as_text(value)) for value in samples):
        return False
    return _are_words(samples) or (
        categories.is_product(heading) and not any(map(is_value, samples))
    )


def _are_words(samples: list[Value]) -> bool:
    return bool(samples) and not any(map(_may_be_number, samples))


def _may_be_number(value: Value) -> bool:
    """Accepts garbled numbers too, so that their column is refused, not skipped as remarks."""
    text = as_text(value)
    return is_value(value) or bool(re.match(r"\W{0,2}\d", text) and not _DATE.search(text))
