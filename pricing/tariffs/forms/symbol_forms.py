"""The form for one symbol, of the tariff or of a single component."""

from typing import Any

from django import forms

from common.web.forms import DayField, series_input
from indices.models import FREQUENCIES
from indices.series.statutory import STATUTES
from pricing.clause.fields import AT_DATE, Offsets
from pricing.clause.terms import ROLE_NAMES, Symbol
from pricing.tariffs.forms import fields
from pricing.tariffs.forms.fields import MonthsField
from pricing.tariffs.forms.parts import FormPart, Values
from pricing.tariffs.wording import YEAR_NAMES

INHERITED = "wie im Tarif"
IF_MISSING = {
    "wait": "warten",
    "carry_forward": "letzten Wert endgültig nehmen",
    "provisional": "letzten Wert vorläufig nehmen",
    "rebasing": "warten; nur bei einer Umbasierung letzten Wert nehmen",
}
_KINDS = {
    "series": "Index oder gesetzlicher Satz",
    "value": "fester Wert",
    "values": "Werte mit Datum",
    "formula": "eigene Formel",
    "years_since": "Zahl der Jahre seit …",
}
_WINDOWS = {
    "month": "Monate vor der Anpassung",
    "year": "feste Kalendermonate",
    AT_DATE: "Wert am Anpassungstag",
}
_WINDOW_FIELDS = {"month": ("months_from", "months_to"), "year": ("year_from", "year_to")}
_EXAMPLE = "Nur ein Beispielwert (Vermerk MUSTER)"
_BASE_WINDOW = ("base_from", "base_to")
_SIGNING_YEARS = {
    -2: "zwei Jahre vor Abschluss",
    -1: "im Jahr vor Abschluss",
    0: "im Abschlussjahr",
}


class SymbolForm(FormPart):
    noun = "Formelzeichen"
    composed = {"window": "window_kind", "anchor": "window_kind", "base_window": "base_from"}
    rare = (
        *_BASE_WINDOW,
        *(
            "frequency",
            "sample",
            "threshold_percent",
            "round",
            "if_missing",
            "unpublished",
            "weights",
        ),
        *("unit", "source", "yearly", "example"),
    )
    fresh = {"kind": "series", "window_kind": "month"}

    key = fields.KeyField("Zeichen")
    name = fields.Text("Bezeichnung")
    kind = fields.Choice("Woher kommt der Wert?", _KINDS)
    series = fields.Text(
        "Reihe",
        "Tippen Sie die Worte des Vertrags, den Code oder die laufende Nummer, und wählen Sie aus "
        "der Liste. Ein anderer Name ist eine eigene Reihe. Bei Terminpreisen stehen {year}, "
        "{year+1} und {quarter} für Jahr und Quartal der Anpassung.",
        widget=series_input(),
    )
    value = fields.number("Wert")
    values = fields.Pairs("Werte mit Datum", DayField(), "01.01.2026: 0,45")
    yearly = forms.BooleanField(label="Jedes Jahr an einen neuen Wert erinnern", required=False)
    formula = fields.Formula("Eigene Formel")
    years_since = fields.year("Jahre seit")
    window_kind = fields.Choice("Bezugszeitraum", _WINDOWS)
    months_from = fields.months_before("Vom … Monat davor", "1 ist der Vormonat.")
    months_to = fields.months_before("Bis zum … Monat davor")
    year_from = fields.CalendarMonth("Erster Monat", YEAR_NAMES)
    year_to = fields.CalendarMonth("Letzter Monat", YEAR_NAMES)
    base = fields.number("Basiswert", "Leer: aus seinen Monaten berechnet.")
    base_period = MonthsField(
        label="Monate des Basiswerts", required=False, help_text="Etwa 10/2017 bis 09/2018."
    )
    base_year = fields.year("Basisjahr", "2021 bei „2021 = 100“.")
    role = fields.Choice("Rolle in der Klausel", {"": "–"} | ROLE_NAMES)
    base_from = fields.CalendarMonth(
        "Basiswert je Abschlussjahr: von", _SIGNING_YEARS, "Statt eines festen Basiswerts."
    )
    base_to = fields.CalendarMonth("Basiswert je Abschlussjahr: bis", _SIGNING_YEARS)
    frequency = fields.Choice(
        "Takt der Reihe",
        {"": "der feinste"} | dict(FREQUENCIES),
        "„monatlich“ mittelt Tageswerte zuerst je Monat.",
    )
    sample = fields.whole(
        "Börsenpreise: nur der … jedes Monats",
        1,
        31,
        "Oder der nächste Handelstag. Leer: alle Handelstage.",
    )
    threshold_percent = fields.number(
        "Schwelle in %", "Ein neuer Wert zählt nur bei größerer Abweichung."
    )
    round = fields.RoundingField("Eigene Rundung", may_be_exact=False)
    if_missing = fields.Choice("Wenn ein Wert fehlt", {"": INHERITED} | IF_MISSING)
    unpublished = MonthsField(
        label="Wegen Umbasierung nicht veröffentlicht",
        required=False,
        help_text="Etwa 05/2024 bis 06/2024. Dann gilt der letzte Wert davor.",
    )
    weights = fields.Weights("Monatsgewichte", "Zwölf Zahlen, Januar zuerst: 170; 150; 130; …")
    unit = fields.Text("Einheit")
    source = fields.Text("Quelle")
    example = forms.BooleanField(label=_EXAMPLE, required=False)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.echo: list[str] = []
        self._offer_typed()

    def fill(self, values: Values) -> None:
        super().fill(values)
        self._offer_typed()

    def _offer_typed(self) -> None:
        for name, field in self.fields.items():
            if isinstance(field, fields.CalendarMonth):
                field.offer(self.text(name))

    @classmethod
    def values_for(cls, key: str, symbol: Symbol, amended: Symbol | None = None) -> Values:
        values = cls.values_of(symbol) | {"key": key, "kind": next(iter(symbol.kinds), "")}
        window, anchor = symbol.window, symbol.anchor
        if amended and not symbol.kinds:
            if "anchor" in symbol.model_fields_set:
                window = window or amended.window
            else:
                anchor = amended.anchor
        if isinstance(window, Offsets):
            sign = -1 if anchor == "month" else 1
            first, last = _WINDOW_FIELDS[anchor]
            values |= {"window_kind": anchor, first: sign * window.first, last: sign * window.last}
        else:
            values["window_kind"] = window or (cls.fresh["window_kind"] and anchor)
        if symbol.base_window:
            values |= {"base_from": symbol.base_window.first, "base_to": symbol.base_window.last}
        return values

    @property
    def is_blank(self) -> bool:
        names = self.fields.keys() - {"key"}
        return all(self.text(name) == self.fresh.get(name, "") for name in names)

    @property
    def outline(self) -> str:
        kind = self.text("kind")
        origin = self.text(kind) if kind in ("series", "value", "formula") else _KINDS.get(kind, "")
        if kind == "series" and origin in STATUTES:
            origin = STATUTES[origin].name
        base = self.text("base") and f"Basiswert {self.text('base')}"
        return " · ".join(filter(None, (origin, base)))

    def unused(self) -> set[str]:
        kind, window = self.text("kind"), self.text("window_kind")
        names = _KINDS.keys() - {kind}
        names |= set() if kind == "values" else {"yearly"}
        if kind not in ("series", ""):
            window = ""
            names |= {"window_kind", "frequency", "sample", "weights", "unpublished", *_BASE_WINDOW}
            names |= {"round"} if kind != "formula" else set()
        return names.union(*(pair for name, pair in _WINDOW_FIELDS.items() if name != window))

    def needed(self) -> set[str]:
        months = _WINDOW_FIELDS.get(self.text("window_kind"), ())
        begun = [pair for pair in (months, _BASE_WINDOW) if any(map(self.text, pair))]
        return {"key", *_KINDS}.union(*begun, () if self._prices_name_months() else months)

    def _prices_name_months(self) -> bool:
        """Tells whether a component sets this symbol's window, so that the tariff need not."""
        assert self.parent
        return any(
            own.sign == self.sign and own.text("window_kind")
            for component in self.parent.rows.get("components", ())
            for own in component.rows["symbols"]
        )

    def clean(self) -> None:
        super().clean()
        data = self.cleaned_data
        kind = data.get("window_kind")
        data["window"] = kind
        if kind in _WINDOW_FIELDS:
            data["window"] = self._offsets(_WINDOW_FIELDS[kind], -1 if kind == "month" else 1)
            data["anchor"] = kind if kind != self._inherited_anchor() else None
        data["base_window"] = self._offsets(_BASE_WINDOW, 1)

    def _inherited_anchor(self) -> str:
        return "month"

    def _offsets(self, names: tuple[str, str], sign: int) -> Offsets | None:
        ends = [self.cleaned_data.get(name) for name in names]
        if None in ends or "" in ends:
            return None
        first, last = (sign * int(end or 0) for end in ends)
        if first > last:
            hint = f" Gemeint ist vom {-last}. bis zum {-first}. Monat davor?" if sign < 0 else ""
            self.add_error(names[1], f"Der Zeitraum endet vor seinem Anfang.{hint}")
            return None
        return Offsets(first, last)

    def content(self) -> Values:
        spread = {"key", "kind", "window_kind", *_BASE_WINDOW}.union(*_WINDOW_FIELDS.values())
        return {
            name: value
            for name, value in super().content().items()
            if name not in spread and value is not False
        }


class OverrideForm(SymbolForm):
    """A component's own symbol. Unless it names an origin, empty fields come from the tariff's."""

    noun = "abweichendes Formelzeichen"
    first_field = "key"
    fresh = {"kind": "", "window_kind": ""}

    kind = fields.Choice("Woher kommt der Wert?", {"": INHERITED} | _KINDS)
    window_kind = fields.Choice("Bezugszeitraum", {"": INHERITED} | _WINDOWS)
    base = fields.number("Basiswert")
    example: Any = fields.Choice(_EXAMPLE, {"": INHERITED, "true": "ja", "false": "nein"})

    @classmethod
    def values_for(cls, key: str, symbol: Symbol, amended: Symbol | None = None) -> Values:
        is_stated = symbol.example or ("example" in symbol.model_fields_set and not symbol.kinds)
        example = str(symbol.example).lower() if is_stated else ""
        return super().values_for(key, symbol, amended) | {"example": example}

    def _inherited_anchor(self) -> str:
        assert self.parent and self.parent.parent
        by_year = not self.text("kind") and any(
            row.sign == self.sign and row.text("window_kind") == "year"
            for row in self.parent.parent.rows["symbols"]
        )
        return "year" if by_year else "month"
