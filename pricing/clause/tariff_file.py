"""Reads and writes the tariff file, with faults told in German by line and field."""

import codecs
import json
import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from common.errors import Refusal
from pricing.clause.clauses import clauses_of
from pricing.clause.section import Section
from pricing.clause.temperatures import ReturnTemperature, TemperatureClass
from pricing.clause.terms import (
    ChangeRule,
    Component,
    Rounding,
    Symbol,
    Terms,
    Tier,
)

MAX_BYTES = 500_000
MAX_DEPTH = 12
MAX_NODES = 20_000
_NULLS = ("", "~", "null", "Null", "NULL")
_EXPECTED = {
    "int": "eine ganze Zahl",
    "string": "ein Text",
    "bool": "„true“ oder „false“",
    "tuple": "eine Liste",
    "dict": "eine Gruppe von Feldern (Name: Wert)",
    "model": "eine Gruppe von Feldern (Name: Wert)",
}
Lines = dict[tuple[str, ...], int]


def read_tariff(content: bytes | str, name: str = "Tarif") -> Terms:
    """Reads a tariff from a YAML or JSON file and checks it as a whole."""
    lines: Lines = {}
    try:
        if len(content) > MAX_BYTES:
            raise Refusal(f"Die Datei ist größer als {MAX_BYTES // 1000} kB.")
        text = _decode(content) if isinstance(content, bytes) else content
        return without_misprints(tariff_from_data(_Reader(lines).read(text)))
    except Refusal as refusal:
        raise Refusal(_located(problem, name, lines) for problem in refusal.problems) from None


def tariff_from_data(data: object) -> Terms:
    """Returns checked terms. A problem starts with its field's path, like `symbols.L.window: `."""
    if not isinstance(data, dict):
        raise Refusal("Das ist keine Tarifdatei: Erwartet werden Felder wie „key“ und „name“.")
    try:
        tariff = Terms.model_validate(data)
    except ValidationError as error:
        raise Refusal(map(_explain, error.errors())) from None
    clauses_of(tariff)
    return tariff


def without_misprints(tariff: Terms) -> Terms:
    """Returns the terms as they are, or refuses. Stored terms skip this, so they still open."""
    if problems := [fault for one in clauses_of(tariff).values() for fault in one.faults]:
        raise Refusal(dict.fromkeys(problems))
    return tariff


def write_tariff(tariff: Terms) -> str:
    return yaml.dump(
        tariff.as_data(), Dumper=_Dumper, allow_unicode=True, sort_keys=False, width=100
    )


class _Dumper(yaml.SafeDumper):
    """Writes numbers and dates, which we hold as text, without quotes."""

    def represent_text(self, text: str) -> yaml.ScalarNode:
        tag = "tag:yaml.org,2002:str"
        if re.fullmatch(r"-?\d[\d.-]*", text):
            tag = self.resolve(yaml.ScalarNode, text, (True, False))
        return self.represent_scalar(tag, text)


_Dumper.add_representer(str, _Dumper.represent_text)


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in content[:4]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            return content.decode(encoding)
        except UnicodeDecodeError as error:
            # Read as Windows-1252, the file's other umlauts would be garbled unnoticed.
            if encoding == "utf-8-sig" and re.search(b"\xc3[\x80-\xbf]", content):
                line = error.object[: error.start].count(b"\n") + 1
                raise Refusal(
                    f"Die Zeichenkodierung ist in Zeile {line} beschädigt oder gemischt. "
                    "Bitte die Datei als UTF-8 neu speichern."
                ) from None
    raise Refusal("Das ist keine Textdatei.")


class _Reader:
    """Keeps every scalar as its text, so that no number passes through a float."""

    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self._nodes = 0

    def read(self, text: str) -> Any:
        try:
            if _is_json(text):
                # YAML reads JSON, but for tabs between tokens and escaped surrogate pairs.
                text = re.sub(r"(?i)\\ud[89ab]..\\ud[c-f]..", _joined, text.replace("\t", " "))
            root = yaml.compose(text, Loader=yaml.BaseLoader)
        except RecursionError:
            raise Refusal(f"Die Datei ist tiefer als {MAX_DEPTH} Ebenen verschachtelt.") from None
        except yaml.MarkedYAMLError as error:
            raise Refusal(_syntax_problem(error, text)) from None
        except (yaml.YAMLError, ValueError, OverflowError):
            raise Refusal("Die Datei enthält Steuerzeichen; sie ist keine Tarifdatei.") from None
        if root is None:
            raise Refusal("Die Datei ist leer.")
        return self._value(root, ())

    def _value(self, node: yaml.Node, path: tuple[str, ...]) -> Any:
        self._nodes += 1
        if len(path) > MAX_DEPTH:
            raise Refusal(f"Die Datei ist tiefer als {MAX_DEPTH} Ebenen verschachtelt.")
        if self._nodes > MAX_NODES:
            raise Refusal(f"Die Datei hat mehr als {MAX_NODES} Einträge, Verweise mitgezählt.")
        self._lines.setdefault(path, node.start_mark.line + 1)
        if isinstance(node, yaml.ScalarNode):
            _check_printable(node)
            return None if not node.style and node.value in _NULLS else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self._value(item, (*path, str(n))) for n, item in enumerate(node.value, 1)]
        return self._mapping(node, path)

    def _mapping(self, node: yaml.Node, path: tuple[str, ...]) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise Refusal(f"Zeile {line}: Hier wird der Name eines Feldes erwartet.")
            _check_printable(key)
            name = key.value.strip()
            if name in own:
                raise Refusal(f"Zeile {line}: „{name}“ steht doppelt.")
            self._lines[*path, name] = line
            item = self._value(value, (*path, name))
            if name == "<<" and isinstance(item, dict):
                merged |= item
            else:
                own[name] = item
        return merged | own


def _check_printable(node: yaml.ScalarNode) -> None:
    """Refuses control characters, which an escape can spell but no database or PDF will hold."""
    if re.search("[\x00-\x08\x0e-\x1f\ud800-\udfff]", node.value):
        raise Refusal(f"Zeile {node.start_mark.line + 1}: Der Text enthält Steuerzeichen.")


def _is_json(text: str) -> bool:
    try:
        json.loads(text, parse_float=str, parse_int=str)
    except ValueError:
        return False
    return True


def _joined(pair: re.Match[str]) -> str:
    return str(json.loads(f'"{pair[0]}"'))


def _syntax_problem(error: yaml.MarkedYAMLError, text: str) -> str:
    mark = error.problem_mark
    if mark is None:
        return "Die Datei ist kein gültiges YAML oder JSON."
    line = "".join(text.splitlines()[mark.line : mark.line + 1])
    cause = (
        "Bitte mit Leerzeichen statt mit Tabulatoren einrücken."
        if "\t" in line
        else "Bitte Einrückung, Klammern und Anführungszeichen prüfen. Eine Formel zwischen "
        "{ und } oder mit Doppelpunkt gehört in Anführungszeichen."
    )
    return (
        f"Zeile {mark.line + 1}, Spalte {mark.column + 1}: Kein gültiges YAML oder JSON bei "
        f"„{line.strip()[:60]}“. {cause}"
    )


def _located(problem: str, name: str, lines: Lines) -> str:
    if problem.startswith("Zeile "):
        return f"{name}, {problem}"
    path = tuple(problem.partition(": ")[0].split("."))
    while path and path not in lines:
        path = path[:-1]
    return f"{name}, Zeile {lines[path]}, {problem}" if path else f"{name}: {problem}"


def _explain(error: ErrorDetails) -> str:
    path = [str(p + 1) if isinstance(p, int) else p for p in error["loc"] if p != "[key]"]
    kind, context = error["type"], error.get("ctx", {})
    if kind == "value_error":
        cause = str(context["error"])
    elif kind == "missing":
        cause = f"Das Feld „{path.pop()}“ fehlt."
    elif kind == "extra_forbidden":
        cause = _unknown_field(path, error["input"])
    elif kind in ("enum", "literal_error"):
        choices = ", ".join(re.findall(r"'([^']*)'", context["expected"]))
        cause = f"„{error['input']}“ ist hier nicht möglich. Zur Wahl stehen: {choices}."
    else:
        cause = _general_cause(kind, context, error["input"])
    return f"{'.'.join(path)}: {cause}" if path else cause


def _general_cause(kind: str, context: Mapping[str, Any], given: object) -> str:
    if "max_length" in context:
        return f"Zu lang; erlaubt sind {context['max_length']} Zeichen oder Einträge."
    if "min_length" in context:
        return "Darf nicht leer sein."
    if "ge" in context or "le" in context:
        bound = f"mindestens {context['ge']}" if "ge" in context else f"höchstens {context['le']}"
        return f"„{given}“ ist nicht möglich; erwartet wird {bound}."
    return f"Hier wird {_EXPECTED.get(kind.split('_')[0], 'etwas anderes')} erwartet."


def _unknown_field(path: list[str], value: object) -> str:
    name = path[-1]
    if value is None and name[:1].isdigit():
        return (
            f"Vor „{name}“ trennt ein Komma zwei Felder. Zwischen {{ und }} gehören Zahlen und "
            "Formeln mit Dezimalkomma in Anführungszeichen."
        )
    fields = list(_model_at(path[:-1]).model_fields)
    close = get_close_matches(name.lower(), fields, n=1)
    hint = f"Gemeint ist „{close[0]}“?" if close else f"Möglich sind: {', '.join(fields)}."
    return f"Das Feld „{name}“ gibt es hier nicht. {hint}"


def _model_at(path: list[str]) -> type[Section]:
    by_field: dict[str, type[Section]] = {
        "symbols": Symbol,
        "components": Component,
        "zones": Tier,
        "brackets": Tier,
        "changes": ChangeRule,
        "rounding": Rounding,
        "return_temperature": ReturnTemperature,
        "classes": TemperatureClass,
    }
    return next((by_field[name] for name in reversed(path) if name in by_field), Terms)
