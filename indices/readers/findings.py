"""What the readers have found in a file so far."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from common.errors import Refusal
from common.german import format_date, format_number
from common.periods import Frequency, Period
from common.tabular import Cell, Problems, Row, Table, TableRecord
from common.tabular.cells import quoted
from common.tabular.limits import too_large
from indices.readers.omissions import Omission
from indices.readers.signs import is_no_value, plausible_mark, read_flag, read_value
from indices.readers.wording import is_money, stated_date, units_differ
from indices.series.data import DESTATIS, IndexFile, Observation, SeriesData
from indices.series.keys import SeriesKey, family
from indices.series.statutory import fits_per_cent, is_per_cent

MAX_VALUES = 1_000_000
MAX_SERIES = 50_000
MAX_NOTES = 100
MAX_KEY_LENGTH = 200
_MAX_DIGITS = 30


@dataclass(slots=True)
class TargetSeries:
    """The series that values go to. Their periods settle its frequency."""

    key: SeriesKey
    base_year: int | None
    label: str = ""
    unit: str = ""
    publisher: str = DESTATIS
    identity: str = field(init=False)
    per_cent: bool = field(init=False)

    def __post_init__(self) -> None:
        self.key = self.key.canonical(self.base_year)
        self.identity = self.key.identity
        self.per_cent = is_per_cent(self.key.code)
        if self.base_year:
            self.unit = f"{self.base_year}=100"


class TargetCache:
    """Remembers each row's series, since working one out takes far longer than reading a value."""

    def __init__(self) -> None:
        self._known: dict[Hashable, TargetSeries | None] = {}

    def get(
        self, identity: Hashable, make: Callable[..., TargetSeries | None], *arguments: object
    ) -> TargetSeries | None:
        """Returns the series, calling `make` the first time. None means that it is skipped."""
        if identity not in self._known:
            if len(self._known) > MAX_SERIES:
                self._known.clear()
            self._known[identity] = make(*arguments)
        return self._known[identity]


class Findings:
    def __init__(self, name: str) -> None:
        self.name = name
        self.problems = Problems()
        self.layouts: dict[str, None] = {}
        self.omissions: dict[tuple[str, str], Omission] = {}
        self._series: dict[tuple[str, int | None, Frequency], SeriesData] = {}
        self._notes: dict[str, None] = {}
        self._dates: list[date] = []
        self._disputed: set[tuple[str, int | None, Period]] = set()
        self._bases: dict[tuple[str, str], dict[bool, Cell]] = {}
        self._count = 0

    def recognise(self, layout: str) -> None:
        self.layouts[layout] = None

    def pass_over(self, place: str, reason: str) -> None:
        if len(self._notes) < MAX_NOTES:
            # The clerk knows which file it is.
            within = place.removeprefix(self.name).removeprefix(", ")
            self._notes[f"{within}: {reason}" if within else reason] = None
        else:
            self._notes["Weitere übergangene Teile sind nicht aufgeführt."] = None

    def omit(self, target: TargetSeries, period: Period, row: Row, reason: str) -> None:
        """Notes a figure that may belong to the series, but cannot be taken."""
        if (target.identity, reason) not in self.omissions:
            series = SeriesData(target.key, None, period.frequency, label=target.label)
            self.omissions[target.identity, reason] = Omission(series, reason, row.number)
        self.omissions[target.identity, reason].periods.add(period)

    def pass_over_text(self, row: Row) -> None:
        if not self.note_date(row.line):
            self.pass_over(row.place, f"Text ohne Werte: {quoted(row.line)}")

    def note_date(self, line: str) -> bool:
        """Keeps the day in a line like `Stand: 22.11.2024`. Returns whether there was one."""
        if day := stated_date(line):
            self._dates.append(day)
        return day is not None

    def note_base(self, key: SeriesKey, base_year: int | None, unit: str, cell: Cell) -> None:
        """Notes a problem if a series has a base year in only some rows, which would split it.

        A price may share its name with an index, if its unit says that it is one.
        """
        name = replace(key.canonical(None), code=family(key.code)).identity
        first = self._bases.setdefault((name, unit if is_money(unit) else ""), {})
        if bool(base_year) not in first:
            first[bool(base_year)] = cell
            if len(first) == 2:
                complaint = (
                    f"nennt kein Basisjahr, obwohl die Reihe {key} in Zeile "
                    f"{first[True].row.number} eines hat. Bitte das Basisjahr in jeder Zeile der "
                    "Reihe eintragen. Werte ohne Basisjahr brauchen einen eigenen Namen."
                )
                self.problems.add(first[False].refusal(complaint))

    def add(
        self,
        target: TargetSeries,
        period: Period,
        cell: Cell,
        decimal_mark: str,
        *,
        flag: Cell | None = None,
        example: bool = False,
        drop_conflicts: bool = False,
    ) -> None:
        """Takes the cell's value, if it has one.

        Two values for one period are refused. With `drop_conflicts`, for files that the clerk
        cannot be asked to mend, the period is left without a value instead.
        """
        if is_no_value(cell.value):
            return
        value, own_flag = _read(cell, decimal_mark, target)
        new = Observation(value, own_flag or (read_flag(flag) if flag else ""), example)
        values = self._values(target, period.frequency, cell)
        old = values.setdefault(period, new)
        if old is new:
            self._count += 1
        elif old.value == new.value:
            values[period] = replace(old, flag=old.flag or new.flag, example=old.example or example)
        else:
            conflict = (
                f"widerspricht dem Wert {format_number(old.value)}, den die Datei für "
                f"{period.german} in der Reihe {target.key} schon nennt."
            )
            if not drop_conflicts:
                raise cell.refusal(conflict)
            self._disputed.add((target.identity, target.base_year, period))
            self.pass_over(cell.place, f"{format_number(value)} {conflict} Keiner wird übernommen.")

    def read_records(self, table: Table, read: Callable[[TableRecord], None]) -> None:
        """Calls `read` for each record, and collects its refusals in `problems`."""
        for record in table.records(self.problems):
            with self.problems:
                read(record)
            self.check_size()

    def check_size(self) -> None:
        """Refuses a file that is too large. Call it per row, outside `with problems`."""
        if self._count > MAX_VALUES:
            raise too_large(self.name, MAX_VALUES, "Werte")
        if len(self._series) + len(self.omissions) > MAX_SERIES:
            raise too_large(self.name, MAX_SERIES, "Reihen")

    def _values(
        self, target: TargetSeries, frequency: Frequency, cell: Cell
    ) -> dict[Period, Observation]:
        identity = (target.identity, target.base_year, frequency)
        series = self._series.get(identity)
        if series is None:
            if not target.key.code or len(target.identity) > MAX_KEY_LENGTH:
                raise cell.refusal(
                    f"gehört zu einer Reihe, deren Name leer oder länger als {MAX_KEY_LENGTH} "
                    "Zeichen ist."
                )
            series = SeriesData(target.key, target.base_year, frequency, publisher=target.publisher)
            self._series[identity] = series
        if units_differ(target.unit, series.unit):
            raise cell.refusal(
                f"hat die Einheit {target.unit}, die Reihe {target.key} aber schon {series.unit}. "
                "Jede Einheit braucht eine Reihe mit eigenem Namen."
            )
        series.label = series.label or target.label
        series.unit = series.unit or target.unit
        return series.values

    def result(self) -> IndexFile:
        for omission in self.omissions.values():
            self.pass_over("", omission.message)
        for identity, base_year, period in self._disputed:
            del self._series[identity, base_year, period.frequency].values[period]
        found = sorted(
            (series for series in self._series.values() if series.values),
            key=lambda series: (series.key.identity, series.base_year or 0, series.frequency),
        )
        if not found:
            raise Refusal([f"{self.name}: Die Datei enthält keine Indexwerte.", *self._notes][:6])
        for series in found:
            series.values = dict(sorted(series.values.items(), key=lambda item: item[0].start))
        as_of = self._as_of(found)
        return IndexFile(", ".join(self.layouts), found, as_of, list(self._notes))

    def _as_of(self, found: list[SeriesData]) -> date | None:
        day = min(self._dates, default=None)
        published = (max(series.values) for series in found if series.publisher == DESTATIS)
        # Title pages have gone out with the year before on them.
        if day and any(period.first_day > day for period in published):
            self.pass_over("", f"Der Stand {format_date(day)} liegt vor den jüngsten Werten.")
            return None
        return day


def _read(cell: Cell, decimal_mark: str, target: TargetSeries) -> tuple[Decimal, str]:
    value, flag = read_value(cell, decimal_mark or plausible_mark(cell, target.unit))
    official = target.publisher == DESTATIS
    if abs(value.adjusted()) > _MAX_DIGITS:
        raise cell.refusal("hat zu viele Stellen.")
    if target.base_year and value <= 0:
        raise cell.refusal(
            "ist kein Indexwert, denn ein Index ist größer als null. "
            "Wo ein Wert fehlt, bleibt die Zelle leer."
        )
    if target.per_cent and not fits_per_cent(value):
        raise cell.refusal(
            "ist kein Steuersatz in Prozent. Erwartet wird etwa 19, als Zahl ohne Prozentformat."
        )
    if flag == "()" and not (official or target.base_year):
        raise cell.refusal("ist mehrdeutig: Klammern können ein Minus bedeuten.")
    if official:
        # Spreadsheets drop the zeros that Destatis prints: 87,0 and 90,90.
        places = 1 if target.base_year else 2
        if -int(value.as_tuple().exponent) < places:
            value = Decimal(f"{value:.{places}f}")
    return value, flag
