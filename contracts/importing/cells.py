"""Reading one cell of a contracts file. Each reader raises Unreadable with a German complaint."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from common import german
from common.exact import places_of
from common.tabular import Table, Value, fold_heading
from common.tabular.times import parse_date
from common.tabular.values import Unreadable, as_text, decimal_mark, parse_number
from common.web.exports import unguarded
from contracts.models import Capacity, Contract, Customer
from contracts.register import rules
from pricing.clause.measures import is_named
from pricing.models import Tariff

Reader = Callable[[Value], Any]
EMPTY: dict[str, Any] = {
    **dict.fromkeys(("ends_on", "since", "meter", "area", "flow", "return_temp")),
    "is_business": False,
    "channel": Contract.Channel.POST.value,
}
LENGTHS = {
    field.name: field.max_length
    for model in (Customer, Contract)
    for field in model._meta.concrete_fields
} | {"customer_number": Customer._meta.get_field("number").max_length}
_UNITS = {
    "kw": re.compile(r" ?kW$", re.IGNORECASE),
    "meter": re.compile(r"^Q[np] ?| ?m[³3]/h$", re.IGNORECASE),
    "area": re.compile(r" ?(?:m[²2]|qm)$"),
    "flow": re.compile(r" ?l/h$", re.IGNORECASE),
    "return_temp": re.compile(r" ?° ?C?$"),
    "yearly_kwh": re.compile(r" ?kWh(?:/a)?$", re.IGNORECASE),
}
_EXCEL_ERROR = re.compile(r"#+|#(?:NV|N/A|[A-Z/0]+[!?])")
_MONTH = "(?:Jan|Feb|Mrz|Mär|Apr|Mai|Jun|Jul|Aug|Sep|Okt|Nov|Dez)"
_EXCEL_DATE = re.compile(rf"\d\d\. {_MONTH}|{_MONTH} \d\d")
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?E\+\d+")
YES_NO = dict.fromkeys(("ja", "j", "x", "1", "wahr", "true", "yes"), True) | dict.fromkeys(
    ("nein", "n", "0", "falsch", "false", "no"), False
)
_CHANNELS = {"post": "post", "brief": "post", "email": "email", "mail": "email"}


def is_figure(name: str) -> bool:
    return name in Capacity.MEASURES or is_named(name)


def empty(name: str) -> Any:
    """Returns what an empty cell of this column means."""
    return None if is_named(name) else EMPTY.get(name, "")


def readers(table: Table) -> dict[str, Reader]:
    """Returns a reader for each column. Dates, numbers and tariffs repeat, so they are cached."""
    mark, kwh_mark = _decimal_marks(table)
    special: dict[str, Reader] = {
        "signed_on": parse_date,
        "starts_on": parse_date,
        "since": parse_date,
        "ends_on": _last_day,
        "tariff_id": _tariff_reader(),
        "channel": partial(read_choice, _CHANNELS, "ist weder „Post“ noch „E-Mail“."),
        "is_business": partial(read_choice, YES_NO, "ist weder „ja“ noch „nein“."),
        "yearly_kwh": partial(_kwh, mark, kwh_mark),
        **{
            name: partial(_measure, name, mark, table.header.sheet.separator)
            for name in table.columns
            if is_figure(name)
        },
    }
    texts = {"email": _email, "number": read_key, "customer_number": read_key}
    return {
        name: lru_cache(maxsize=20_000)(special[name])
        if name in special
        else partial(texts.get(name, _text), LENGTHS.get(name) or 100)
        for name in table.columns
    }


def _decimal_marks(table: Table) -> tuple[str, str]:
    """Returns the decimal marks of the capacity and of the consumption, reading the file once."""
    measures: set[Value] = set()
    kwh: set[Value] = set()
    columns = [
        (column, kwh if name == "yearly_kwh" else measures)
        for name, column in table.columns.items()
        if name in _UNITS or is_named(name)
    ]
    for row in table.rows():
        for column, values in columns:
            values.add(row.value(column))
    return decimal_mark(measures), decimal_mark(kwh)


def _text(length: int, value: Value) -> str:
    text = unguarded(as_text(value))
    if len(text) > length:
        raise Unreadable(f"ist länger als {length} Zeichen.")
    if text.startswith("#") and _EXCEL_ERROR.fullmatch(text):
        raise Unreadable("ist eine Fehlermeldung von Excel.")
    if isinstance(value, date) or _EXCEL_DATE.fullmatch(text):
        raise Unreadable("ist ein Datum. Hat Excel eines daraus gemacht, etwa aus „1-3“?")
    return text


def read_key(length: int, value: Value) -> str:
    if _SCIENTIFIC.fullmatch(text := _text(length, value)):
        raise Unreadable("wurde von Excel gekürzt. Bitte die Spalte als Text formatieren.")
    return text


def _email(length: int, value: Value) -> str:
    try:
        validate_email(text := _text(length, value))
    except ValidationError:
        raise Unreadable("ist keine E-Mail-Adresse.") from None
    return text


def read_choice(choices: dict[str, Any], complaint: str, value: Value) -> Any:
    if (word := fold_heading(as_text(value))) not in choices:
        raise Unreadable(complaint)
    return choices[word]


def _last_day(value: Value) -> date | None:
    """Reads the last day. Billing systems write 31.12.9999 for "no end", which becomes None."""
    return None if as_text(value) in ("31.12.9999", "9999-12-31") else parse_date(value)


def _tariff_reader() -> Reader:
    tariffs = list(Tariff.objects.order_by("key").values_list("pk", "key", "name"))
    keys = german.join_words([key for _, key, _ in tariffs[:12]])

    def read(value: Value) -> int:
        text = as_text(value).casefold()
        found = [pk for pk, key, _ in tariffs if key.casefold() == text]
        found = found or [pk for pk, _, name in tariffs if name.casefold() == text]
        if len(found) == 1:
            return found[0]
        if found:
            raise Unreadable("ist der Name mehrerer Tarife. Bitte das Kürzel angeben.")
        hint = f"Es gibt {keys}." if keys else "Bitte zuerst den Tarif anlegen."
        raise Unreadable(f"ist kein bekannter Tarif. {hint}")

    return read


def _without_unit(name: str, value: Value) -> Value:
    return (
        value
        if isinstance(value, Decimal) or name not in _UNITS
        else _UNITS[name].sub("", as_text(value))
    )


def _measure(name: str, mark: str, separator: str, value: Value) -> Decimal:
    value = _without_unit(name, value)
    # Semicolons are there because the comma is the decimal mark.
    if not mark and separator == ";" and "," in as_text(value):
        mark = ","
    number = within(parse_number(value, mark), rules.MOST_MEASURE)
    if places_of(number.normalize()) > rules.MEASURE_PLACES:
        raise Unreadable(f"hat mehr als {rules.MEASURE_PLACES} Nachkommastellen.")
    return number


def _kwh(others_mark: str, own_mark: str, value: Value) -> int:
    """Reads the yearly kWh. 27.000 means 27000, unless its column has decimal points."""
    value = _without_unit("yearly_kwh", value)
    if german.could_be_thousands(as_text(value)):
        mark = "" if own_mark == "." else ","
    else:
        mark = "." if (own_mark or others_mark) == "." else ""
    number = within(parse_number(value, mark), rules.MOST_KWH)
    if number != int(number):
        raise Unreadable("ist keine ganze Zahl.")
    return int(number)


def within(number: Decimal, most: int) -> Decimal:
    if number < 0:
        raise Unreadable("ist negativ.")
    if number > most:
        raise Unreadable(f"ist größer als {german.format_number(most)}.")
    return abs(number)
