"""The indices and other figures behind a sheet, each told once however many prices use it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.safestring import SafeString

from common.exact import places_of, round_half_up, up_to_places
from common.german import format_number, join_words, percent
from common.periods import Period, describe_periods
from indices.series.data import DESTATIS, FLAGS
from indices.series.keys import SeriesKey, region_name
from indices.series.statutory import STATUTES
from pricing.clause.record import REBASING_GAP, Calculation, Figure, Observed, SymbolRecord
from pricing.clause.rounding import Rule
from pricing.clause.terms import ROLE_NAMES
from pricing.clause.trading import by_month, mean_of
from pricing.clause.windows import SHOWN_PLACES
from pricing.sheet.typeset import typeset_name

CELLS_PER_ROW = 12
_DAYS_PER_ROW = 9
_MONTHLY_MEAN_PLACES = 4
MARKS = {
    "*": "Beispielwert, frei erfunden",
    "†": "fortgeschrieben, der eigene Wert fehlt noch",
    REBASING_GAP: "wegen einer Umbasierung nicht veröffentlicht; es gilt der letzte Wert davor",
}


@dataclass(frozen=True)
class MonthCell:
    heading: str
    value: Decimal
    marks: str
    weight: Decimal | None
    # The number of trading days, if the value is their mean.
    days: int = 0


@dataclass
class FigureLine:
    """X, X0 or X_alt, with where it came from and the prices that use it."""

    symbol: str
    figure: Figure
    kind: str
    users: list[str] = field(default_factory=list)
    only_for: str = ""
    threshold_percent: Decimal | None = None

    @property
    def name(self) -> SafeString:
        return typeset_name(self.symbol)

    @property
    def rows(self) -> list[list[MonthCell]]:
        observations = self.figure.observations
        if len(observations) == 1 and not _marks(observations[0]):
            return []
        if self.is_daily and not self.figure.sample:
            cells = [_monthly_mean(month, days) for month, days in by_month(observations)]
        else:
            cells = [
                MonthCell(
                    Period.parse(one.period).short, one.value, ", ".join(_marks(one)), one.weight
                )
                for one in observations
            ]
        width = _DAYS_PER_ROW if self.figure.sample else CELLS_PER_ROW
        return [cells[n : n + width] for n in range(0, len(cells), width)]

    @property
    def is_daily(self) -> bool:
        return any(Period.parse(one.period).is_day for one in self.figure.observations[:1])

    @property
    def _averaged(self) -> str:
        """Says what a mean of daily prices is the mean of."""
        figure = self.figure
        if figure.sample:
            return f"der Preise vom {figure.sample}. jedes Monats oder vom nächsten Handelstag, "
        days = f"{len(figure.observations)} Handelstagen, "
        return f"der Monatsmittel aus {days}" if figure.by_months else f"aus {days}"

    @property
    def explanation(self) -> str:
        figure = self.figure
        weighted = any(one.weight is not None for one in figure.observations)
        mean = "gewichteter Mittelwert" if weighted else "Mittelwert"
        mean += f" {self._averaged}" if self.is_daily else " "
        origin = {
            "mean": f"{mean}{figure.span}" if len(figure.observations) > 1 else figure.span,
            "in_force": f"Stand {figure.span}",
            "tariff": f"laut Vertrag ({figure.span})" if figure.span else "laut Vertrag",
            "given": f"vorgegeben für {figure.span}" if figure.span else "vorgegeben",
            "formula": "berechnet",
            "price": "",
        }[figure.origin]
        if figure.origin == "tariff" and not self.kind:
            origin = figure.span or "fester Wert"
        parts = [self.kind, figure.restated or origin]
        if figure.rounding and figure.unrounded not in (None, found_value(figure)):
            rule = Rule.parse(figure.rounding).german
            parts.append(f"{format_number(figure.unrounded or 0)} {rule}")
        if figure.stand_in and not figure.observations:
            parts.append("fortgeschrieben")
        if filled := [one for one in figure.observations if one.flag == REBASING_GAP]:
            months = describe_periods([Period.parse(one.period) for one in filled])
            parts.append(f"für {months} wegen einer Umbasierung fortgeschrieben")
        if figure.example and not self.rows:
            parts.append("Beispielwert")
        told = ", ".join(filter(None, parts))
        if self.threshold_percent is None:
            return told
        limit = percent(self.threshold_percent)
        if figure.actual is None:
            return f"{told}; ein neuer Wert zählt nur bei einer Änderung um mehr als {limit}"
        return (
            f"gilt weiter, denn der neue Wert {format_number(found_value(figure))} weicht um nicht "
            f"mehr als {limit} davon ab ({told})"
        )


def found_value(figure: Figure) -> Decimal:
    """Returns the figure as printed, before any threshold."""
    if figure.actual is None:
        return figure.value
    rule = Rule.parse(figure.rounding) if figure.rounding else None
    return rule.apply(figure.actual) if rule else up_to_places(figure.actual, SHOWN_PLACES)


def _monthly_mean(month: Period, days: Sequence[Observed]) -> MonthCell:
    unweighted = [one.model_copy(update={"weight": None}) for one in days]
    mean = round_half_up(mean_of(unweighted), _MONTHLY_MEAN_PLACES)
    marks = dict.fromkeys(mark for one in days for mark in _marks(one))
    return MonthCell(month.short, mean, ", ".join(marks), days[0].weight, len(days))


@dataclass
class Block:
    symbol: SymbolRecord
    lines: list[FigureLine] = field(default_factory=list)
    url: str = ""

    @property
    def name(self) -> SafeString:
        return typeset_name(self.symbol.symbol)

    @property
    def is_index(self) -> bool:
        """Tells an index from a rate or a constant, which needs no more than a line."""
        return bool(self.symbol.role) or any(line.figure.observations for line in self.lines)

    @property
    def role(self) -> str:
        return ROLE_NAMES.get(self.symbol.role or "", "")

    @property
    def source(self) -> str:
        symbol = self.symbol
        key = SeriesKey.parse(symbol.series).canonical(symbol.base_year)
        if not symbol.series or key.code in STATUTES:
            return symbol.source
        head = symbol.series.partition("/")[0].strip()
        table = f"Tabelle {head}" if head[:5] == key.statistic and "-" in head else ""
        # The name of an exchange's series says which delivery it prices.
        is_traded = any(line.is_daily for line in self.lines)
        parts = [
            symbol.source or (DESTATIS if key.statistic else ""),
            table or (f"Statistik {key.statistic}" if key.statistic else ""),
            key.code if key.statistic or not symbol.source or is_traded else "",
            _region(symbol),
            f"{symbol.base_year} = 100" if symbol.base_year else "",
        ]
        return ", ".join(filter(None, parts))


def _region(symbol: SymbolRecord) -> str:
    """Names the region whose values were read, unless that is all of Germany."""
    key = SeriesKey.parse(symbol.series_key or symbol.series)
    return region_name(key.region) if key.statistic else ""


def index_blocks(calculation: Calculation) -> list[Block]:
    blocks: dict[tuple[str, str, int | None], Block] = {}
    for component in calculation.components:
        for symbol in component.symbols:
            identity = (symbol.symbol, symbol.series, symbol.base_year)
            block = blocks.setdefault(identity, Block(symbol))
            for suffix, kind, figure in (
                ("", "", symbol.current),
                ("_alt", "voriger Wert", symbol.previous),
                ("_0", "Basiswert", symbol.base),
            ):
                if figure:
                    limit = None if kind else symbol.threshold_percent
                    line = FigureLine(symbol.symbol + suffix, figure, kind, threshold_percent=limit)
                    _merged(block, line).users.append(component.component)
    for block in blocks.values():
        users = {user for line in block.lines for user in line.users}
        for line in block.lines:
            line.only_for = "" if set(line.users) == users else join_words(line.users)
    return sorted(blocks.values(), key=lambda block: not block.is_index)


def _merged(block: Block, new: FigureLine) -> FigureLine:
    for line in block.lines:
        old = line.figure
        is_alike = (line.kind, line.threshold_percent) == (new.kind, new.threshold_percent)
        if is_alike and (old.exact, old.span) == (new.figure.exact, new.figure.span):
            line.figure = max(old, new.figure, key=lambda figure: places_of(figure.value))
            return line
    block.lines.append(new)
    return new


def _marks(observed: Observed) -> list[str]:
    awaited = observed.taken_from and observed.flag != REBASING_GAP
    marks = ["*" if observed.example else "", "†" if awaited else "", observed.flag]
    return [mark for mark in marks if mark]


def legend(blocks: list[Block]) -> list[tuple[str, str]]:
    figures = (line.figure for block in blocks for line in block.lines)
    used = {mark for figure in figures for one in figure.observations for mark in _marks(one)}
    return [(mark, meaning) for mark, meaning in (MARKS | FLAGS).items() if mark in used]
