"""Turns the many ways in which contracts print a formula into the one that the grammar reads."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from pricing.clause.names import is_rare, plain_letters, readings, resolve
from pricing.clause.tree import JOINED, FormulaError, Moment
from pricing.clause.units import Unit, spelt_unit

NAME = r"[^\W\d_]\w*(?:[\u2011\u202f]\w+)*"
_LATEX = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"\\(?:left|right|[bB]igg?[lr]?)(?![a-zA-Z])\.?", ""),
        (r"\\\\|\\(?:begin|end)\{\w+\*?\}", "\n"),
        (r"\$|&|~|\\[\[\](),;:! ]|\\(?:q?quad|displaystyle)(?![a-zA-Z])", " "),
        (r"\\(?:cdot|times|ast|bullet)(?![a-zA-Z])", "·"),
        (r"\\div(?![a-zA-Z])", "÷"),
        (r"\\euro(?![a-zA-Z])", "€"),
        (r"\\(min|max|alpha|beta|gamma|delta|eta|lambda)(?![a-zA-Z])", r" \1"),
        (r"\\(?:text(?:rm|it|bf)?|math(?:rm|it|bf)|mbox|operatorname)\s*\{([^{}]*)\}", r"\1"),
        (r"\\([%_{}])", r"\1"),
        (r"(?<=\d)\{([,.])\}(?=\d)", r"\1"),
    )
]
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
# Read as products, I_{0} and I(0) would silently be I times zero.
_BRACKETED_INDEX = re.compile(
    r"\b([^\W\d_]\w*?)(?:_\{(\w+(?:[, ]+\w+)*)\}|_?\((0|alt|neu)\)| \((0)\))"
)
# Nobody raises to the power of zero, so this is a base whose index has slipped upwards.
_RAISED_ZERO = re.compile(r"(?<=[^\W\d_⁰¹²³⁴-⁹])⁰(?![⁰¹²³⁴-⁹])")
_SPACED_LAG = re.compile(r"(?<=\w[nt]) ([-−–]) (\d\d?)(?= ?/ ?[^\W\d_])")
_BRACKETED_LAG = re.compile(r"(?<=\w)_?[({]([nt]) ?(?:[-−–] ?(\d\d?))?[)}]")
_LAG = re.compile(r"\b([^\W\d_]\w*?)_?[nt][-−–](\d\d?)(?![\w.,])")
_LEFT_SIDE = re.compile(r"\s*([^\W\d_][\w\s,.(){}:-]*)?=")
_MONEY = re.compile(r"(?:\bin\s+)?[\[(]?(€|\b(?:EUR|Euro|ct|Cent)\b)")
_SPACED_NUMBER = re.compile(r"(?<![\w.,])[1-9][0-9]{0,2}(?: [0-9]{3})+(?![0-9])")
_CAPITAL_X = re.compile(r"(?<=[\w)\]}%])(\s+)X(?=\s+[\w(\[{\\])")
_WORD = re.compile(r"\b[^\W\d_]\w*")
_NEXT_WORD = re.compile(r"(?:-\s*|\s+)\w+")
_MOST_WORDS = 4


@dataclass(frozen=True)
class PlainFormula:
    """`result` is the name left of the equals sign, and `unit` the one printed at the end."""

    text: str
    result: str = ""
    unit: Unit | None = None


def plain_formula(
    formula: str, known: Collection[str] = (), prices: Collection[str] = ()
) -> PlainFormula:
    """`known` are the names that the tariff defines, which win over any other reading.

    What is cut out is padded where it can be, so that messages count places as the clerk does.
    """
    text = re.sub(r"[^\S\n]", " ", plain_letters(formula))
    for pattern, plain in _LATEX if re.search(r"[\\$]|\{,\}", text) else ():
        text = pattern.sub(plain, text)
    text, unit = _without_unit(text, known)
    text = _RAISED_ZERO.sub("0", _SPACED_LAG.sub(lambda found: _closed_up(found, known), text))
    text = _BRACKETED_LAG.sub(lambda found: _unbracketed(found, known), text)
    text = _BRACKETED_INDEX.sub(_with_index, text)
    result = ""
    if left := _LEFT_SIDE.match(text):
        result = (left[1] or "").rpartition(":")[2].strip()
        text = " " * left.end() + text[left.end() :]
    text = _SPACED_NUMBER.sub(lambda found: found[0].replace(" ", "").rjust(len(found[0])), text)
    text = re.sub("[⁰¹²³⁴-⁹]+", lambda found: f"^{found[0].translate(_SUPERSCRIPTS)} ", text)
    text = _without_lags(text, known, [*prices, *(one.key for one in readings(result))])
    text = _with_joined_names(text, known)
    is_x_a_name = "X" in known or any(
        word != "X" and resolve(word, ["X"]) for word in _WORD.findall(text)
    )
    return PlainFormula(text if is_x_a_name else _CAPITAL_X.sub(r"\1×", text), result, unit)


def _without_unit(text: str, known: Collection[str]) -> tuple[str, Unit | None]:
    for found in _MONEY.finditer(text):
        before, tail = text[: found.start()], text[found.start() :].strip().removeprefix("in ")
        is_after_operand = re.search(r"[\w)\]}]\s*$", before)
        if is_after_operand and found[1] not in known and (unit := spelt_unit(tail)):
            return before, unit
        # As in `9,80 Cent/kWh × (…)`, where the number is the base price.
        word = tail.partition(" ")[0]
        is_base = re.fullmatch(r"(?:[^=]*=)?\s*[\d.,]+\s*", before) and found[1] not in known
        if is_base and (unit := spelt_unit(word)):
            return text.replace(word, " " * len(word), 1), unit
    return text, None


def _closed_up(found: re.Match[str], known: Collection[str]) -> str:
    """Writes `Ln - 1/L0` as `Ln-1/L0`, unless the word before the minus is a name of its own."""
    word = _WORD.findall(found.string[: found.start()])[-1:]
    return f"{found[1]}{found[2]}  " if word and is_rare(word[0], known) else found[0]


def _unbracketed(found: re.Match[str], known: Collection[str]) -> str:
    """Writes L(n-2) as L_n-2, unless n is a symbol such as the number of years."""
    return found[0] if found[1] in known else f"_{found[1]}" + f"-{found[2]}" * bool(found[2])


def _with_index(found: re.Match[str]) -> str:
    index = re.sub("[, ]+", "_", found[2] or found[3] or found[4])
    return f"{found[1]}_{index}".ljust(len(found[0]))


def _without_lags(text: str, known: Collection[str], prices: Collection[str]) -> str:
    """Reads `Ln-2` as L, whose window names the year. Beside `Ln-1` it is the previous L."""
    lags: dict[str, set[int]] = {}
    for found in _LAG.finditer(text):
        word = found[0][: found.start(2) - found.start() - 1]
        if is_rare(word, known):
            lags.setdefault(found[1], set()).add(int(found[2]))
    words = _WORD.findall(_LAG.sub(" ", text))
    for stem, own in list(lags.items()):
        others = {ref.moment for word in words if (ref := resolve(word, [stem]))}
        if Moment.CURRENT in others or resolve(stem, prices):
            own.add(0)
        if not (others or len(own) > 1 or resolve(stem, known)):
            del lags[stem]
        elif max(own) - min(own) > 1:
            raise FormulaError(
                f"„{stem}“ kommt für Zeiten vor, die nicht aufeinander folgen. Bitte jeder ein "
                "eigenes Formelzeichen geben."
            )

    def named(found: re.Match[str]) -> str:
        if found[1] not in lags or int(found[2]) not in lags[found[1]]:
            return found[0]
        ending = "_neu" if int(found[2]) == min(lags[found[1]]) else "_alt"
        return f"{found[1]}{ending}"

    return _LAG.sub(named, text)


def _with_joined_names(text: str, known: Collection[str]) -> str:
    """Makes one name of words such as `HEL V0` or `CO2-Preis`, if the tariff defines it."""
    position = 0
    while first := _WORD.search(text, position):
        ends = [first.end()]
        while len(ends) < _MOST_WORDS and (more := _NEXT_WORD.match(text, ends[-1])):
            ends.append(more.end())
        position = first.end()
        for end in reversed(ends[1:]):
            name = re.sub(r"-\s+", "-", " ".join(text[first.start() : end].split()))
            if _is_one_name(name, known):
                joined = name.translate(JOINED).ljust(end - first.start())
                text, position = text[: first.start()] + joined + text[end:], end
                break
    return text


def _is_one_name(name: str, known: Collection[str]) -> bool:
    """A spelling other than the key's, such as CO2-Preis for CO2Preis, is the last resort."""
    if not (ref := resolve(name, known)):
        return False
    if name.startswith(ref.key) and len(re.findall("[ -]", name)) == len(
        re.findall("[ -]", ref.key)
    ):
        return True
    words = re.split("[ -]", name)
    return all(map(_WORD.fullmatch, words)) and not all(resolve(word, known) for word in words)
