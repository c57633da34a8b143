"""The prices that the typed tariff gives. Each shows as soon as all that it rests on is there."""

from dataclasses import dataclass, field
from datetime import date

from django.utils.safestring import SafeString

from common.errors import Refusal
from common.german import format_date
from indices.series.rolling import filled, is_rolling
from pricing.clause.binding import bind
from pricing.clause.calculator import calculate
from pricing.clause.clauses import clauses_of, depends_on_signing_year
from pricing.clause.fields import Offsets
from pricing.clause.names import resolve
from pricing.clause.parser import FormulaError
from pricing.clause.record import ComponentRecord, Figure, Price
from pricing.clause.schedule import Schedule
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol, Terms
from pricing.clause.tree import write
from pricing.clause.windows import MissingValues, window_on
from pricing.editor.faults import FieldFault, checked, faults_of
from pricing.editor.rows import needed_by
from pricing.editor.trial import TrialForm, days_around
from pricing.sheet.price_table import tier_label
from pricing.sheet.typeset import typeset
from pricing.tariffs.findings import Weighed, findings_for
from pricing.tariffs.forms.parts import FormPart
from pricing.tariffs.forms.tariff_forms import TariffForm
from pricing.tariffs.usage import stored_sources

# No price depends on these, so the preview does not wait for them.
_STAND_INS = {"key": "vorschau", "name": "Vorschau", "supplier": "Vorschau"}


@dataclass(frozen=True)
class SymbolValue:
    symbol: str
    span: str
    figure: Figure | None


@dataclass
class PricePreview:
    row: FormPart
    formula: SafeString | None
    readings: list[SymbolValue] = field(default_factory=list)
    record: ComponentRecord | None = None
    problems: list[str] = field(default_factory=list)

    @property
    def prices(self) -> list[tuple[str, Price]]:
        record = self.record
        return [(tier_label(record, price), price) for price in record.prices] if record else []


@dataclass(frozen=True)
class EditorPreview:
    """What the preview shows. `terms` is None while there are faults; `gaps` are missing values."""

    day: date
    terms: Terms | None
    faults: list[FieldFault]
    prices: list[PricePreview]
    gaps: list[str]
    signing_year: int | None
    findings: list[Weighed]


def preview_of(form: TariffForm, trial: TrialForm, today: date) -> EditorPreview:
    """Returns the preview. It also marks the form's faults and notes each symbol's months."""
    for each in (*form.walk(), trial):
        each.full_clean()
    day = trial.chosen_day(today)
    needs = {row: needed_by(form, row) for row in form.rows["components"]}
    _echo_windows(form, needs, day)
    terms = checked(form) if form.is_sound else None
    sound = {
        row: part
        for row, needed in needs.items()
        if form.errors.keys() <= _STAND_INS.keys()
        and all(one.is_sound for one in needed)
        and (part := checked(form, needed, _STAND_INS))
    }
    sources = stored_sources(sound.values())
    signing_year = None
    if by_year := next(filter(depends_on_signing_year, sound.values()), None):
        signing_year = (
            trial.cleaned_data.get("signing_year")
            or by_year.year_of_bases
            or by_year.valid_from.year
        )
    keys = [part.sign for part in form.walk() if part.sign]
    prices, gaps = [PricePreview(row, _typeset(row, keys)) for row in needs], []
    for price in prices:
        if price.row in sound and trial.is_valid():
            try:
                _work_out(price, sound[price.row], day, sources, signing_year, trial)
            except MissingValues as missing:
                gaps += missing.problems
                symbols = ", ".join(dict.fromkeys(gap.symbol for gap in missing.gaps))
                price.problems = [f"Es fehlen Werte für {symbols}."]
            except Refusal as refusal:
                price.problems = [p.replace("„base_year“", "„Basisjahr“") for p in refusal.problems]
    findings = findings_for(terms, today) if terms else []
    gaps = list(dict.fromkeys(gaps))
    return EditorPreview(day, terms, faults_of(form), prices, gaps, signing_year, findings)


def _typeset(row: FormPart, keys: list[str]) -> SafeString | None:
    try:
        return typeset(write(bind(row.text("formula"), keys, (), own=row.sign)))
    except FormulaError:
        return None


def _work_out(
    price: PricePreview,
    terms: Terms,
    day: date,
    sources: Sources,
    signing_year: int | None,
    trial: TrialForm,
) -> None:
    key, clauses = price.row.sign, clauses_of(terms, signing_year)
    if adjusted_on := Schedule(clauses, sources, day).last_adjustment(key, day):
        price.readings = [
            SymbolValue(name, _span(symbol, adjusted_on), None)
            for name, symbol in clauses[key].symbols.items()
            if symbol.series
        ]
    used = [name for clause in clauses.values() for name in clause.symbols]
    given = {name: value for name, value in trial.given().items() if resolve(name, used)}
    record = calculate(terms, day, sources, signing_year=signing_year, given=given).component(key)
    if record is None:
        raise Refusal("Diesen Preis gibt es an diesem Tag nicht.")
    price.record = record
    price.readings = [
        SymbolValue(one.symbol, one.current.span, one.current)
        for one in record.symbols
        if one.current
    ]


def _span(symbol: Symbol, day: date) -> str:
    window = window_on(symbol, day)
    return f"am {format_date(window)}" if isinstance(window, date) else window.german


def _echo_windows(form: TariffForm, needs: dict[FormPart, list[FormPart]], day: date) -> None:
    last = {
        row: max((one for one in days_around(row, day) if one <= day), default=day) for row in needs
    }
    rows = [(row, [user for user in needs if row in needs[user]]) for row in form.rows["symbols"]]
    rows += [(row, [user]) for user in needs for row in user.rows["symbols"]]
    for row, users in rows:
        if not users:
            row.echo = ["Kommt in keiner Formel vor."]
        elif isinstance(window := row.cleaned_data.get("window"), Offsets):
            symbol = Symbol.model_validate({"window": window, "anchor": row.text("window_kind")})
            series = row.text("series")
            row.echo = [
                f"Für die Anpassung am {format_date(one)}: {_span(symbol, one)}"
                + f", Reihe {filled(series, one)}" * is_rolling(series)
                for one in sorted({last[user] for user in users})
            ]
