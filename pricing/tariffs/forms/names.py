"""What the names in a formula stand for, while its symbols may not be defined yet."""

import re
from collections.abc import Collection
from functools import lru_cache

from pricing.clause.names import readings, resolve, split_name
from pricing.clause.parser import FormulaError, as_plain, parse
from pricing.clause.tree import Moment, refs


@lru_cache(maxsize=512)
def names_in(formula: str, known: tuple[str, ...] = ()) -> tuple[str, ...] | None:
    """Returns the names in a formula, or None if it cannot be read."""
    try:
        return tuple(ref.key for ref in refs(parse(formula, known))) if formula else ()
    except FormulaError:
        return None


def _result(formula: str) -> str:
    """Returns the key left of the equals sign: P for `Pn = P0 …`. Without one it returns ""."""
    try:
        left = as_plain(formula).result
    except FormulaError:
        return ""
    if not re.fullmatch(r"[^\W\d_]\w{0,29}", left):
        return ""
    stems = [one.key for one in readings(left) if one.moment is Moment.CURRENT]
    based = (key for key in stems for name in names_in(formula) or () if resolve(name, [key]))
    plain = split_name(left)
    return next(based, plain.key if plain.moment is Moment.CURRENT else left)


def _stem(name: str, names: Collection[str]) -> str:
    """Guesses the key behind a name. `Lo` is L's base only beside another name for L."""
    is_base = name.endswith("o") and any(resolve(one, [name[:-1]]) for one in names if one != name)
    return name[:-1].rstrip("_") if is_base else split_name(name).key


def own_key(formula: str) -> str:
    """Returns the key of the price that a formula gives: AP for `AP = …` and for `AP0 (…)`."""
    if left := _result(formula):
        return left
    names = names_in(formula) or ()
    for name in names:
        meant = [ref for one in names if (ref := resolve(one, [stem := _stem(name, names)]))]
        if all(ref.moment is not Moment.CURRENT for ref in meant):
            return stem
    return ""


def keys_in(formula: str, known: Collection[str], *, own: bool = True) -> list[str]:
    """Returns the key behind each name, in the formula's order: X for X, X0 and X_alt.

    Without `own`, the base and the last value of the formula's left side are left out.
    """
    names = names_in(formula, tuple(known)) or ()
    stems = {name: _stem(name, names) for name in names}
    keys, found, result = list(known), {}, "" if own else _result(formula)
    # Bases first, so that `Gehalt0` makes `Gehalt` a symbol rather than an old `Geh`.
    for name in sorted(names, key=lambda name: (stems[name] != name[:-1], -len(name))):
        stem = stems[name]
        if ref := resolve(name, keys):
            found[name] = ref.key
        elif not (
            result and (left := resolve(name, [result])) and left.moment is not Moment.CURRENT
        ):
            is_shared = sum(bool(resolve(one, [stem])) for one in names) > 1
            marked = name.endswith("0") or name.startswith(f"{stem}_") or is_shared
            found[name] = stem if marked else name
            keys.append(found[name])
    return list(dict.fromkeys(found[name] for name in names if name in found))
