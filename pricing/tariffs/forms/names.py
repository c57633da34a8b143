"""What the names in a formula stand for, while its symbols may not be defined yet."""

import re
from collections.abc import Collection
from functools import lru_cache

from pricing.clause.binding import resolve, split_name
from pricing.clause.parser import FormulaError, parse, plain_name
from pricing.clause.tree import Moment, refs


@lru_cache(maxsize=512)
def names_in(formula: str) -> tuple[str, ...] | None:
    """Returns the names in a formula, or None if it cannot be read."""
    try:
        return tuple(ref.key for ref in refs(parse(formula))) if formula else ()
    except FormulaError:
        return None


def own_key(formula: str) -> str:
    """Returns the key of the price that a formula gives: AP for `AP = …` and for `AP0 (…)`."""
    if left := re.match(r"\s*([^\W\d_]\w{0,29})\s*=", plain_name(formula)):
        name = split_name(left[1])
        return name.key if name.moment is Moment.CURRENT else left[1]
    names = [split_name(name) for name in names_in(formula) or ()]
    current = {name.key for name in names if name.moment is Moment.CURRENT}
    return next((name.key for name in names if name.key not in current), "")


def keys_in(formula: str, known: Collection[str]) -> list[str]:
    """Returns the key behind each name, in the formula's order: X for X, X0 and X_alt."""
    names = names_in(formula) or ()
    stems = [split_name(name).key for name in names]
    keys, found = list(known), {}
    # Longest first, so that `Gehalt0` makes `Gehalt` a symbol rather than an old `Geh`.
    for name in sorted(names, key=len, reverse=True):
        if ref := resolve(name, keys):
            found[name] = ref.key
            continue
        stem = split_name(name).key
        marked = name.endswith("0") or name.startswith(f"{stem}_") or stems.count(stem) > 1
        found[name] = stem if marked else name
        keys.append(found[name])
    return list(dict.fromkeys(found[name] for name in names))
