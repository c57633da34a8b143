"""What a name in a formula stands for: a symbol's current, base or previous value."""

import re
import unicodedata
from collections.abc import Collection

from pricing.clause.tree import Moment, Ref

_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₙₜₒ₋\u2011\u202f", "0123456789nto-- ", "\u00ad\u200b\ufeff")
# Word's equation editor writes these letters and digits.
_MATHEMATICAL = re.compile("[\u210e\U0001d400-\U0001d7ff]")
_ENDINGS = {"0": Moment.BASE, "alt": Moment.PREVIOUS, "neu": Moment.CURRENT}
# Many names end like this by chance, so these count only after a name that the tariff defines.
_RARE_ENDINGS = {
    **dict.fromkeys(("o", "basis", "Basis"), Moment.BASE),
    **dict.fromkeys(("1", "n", "_t", "akt", "Akt", "aktuell", "Aktuell"), Moment.CURRENT),
}
_JOINERS = str.maketrans("", "", "_ -")


def plain_letters(text: str) -> str:
    plain = _MATHEMATICAL.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)
    return plain.translate(_SUBSCRIPTS)


def plain_name(text: str) -> str:
    """Returns the name in plain letters and digits, so that `CO₂` and `CO2` are one name."""
    return plain_letters(text).strip()


def split_name(text: str) -> Ref:
    """Reads a name by its ending, even if its symbol does not exist: `EG_0` is the base of EG."""
    for ending, moment in _ENDINGS.items():
        if text.lower().endswith(ending) and (key := text[: -len(ending)].rstrip("_")):
            return Ref(key, moment)
    return Ref(text)


def readings(text: str) -> list[Ref]:
    """Returns all that the name may mean, the likeliest first."""
    rare = (
        Ref(key, moment)
        for ending, moment in _RARE_ENDINGS.items()
        if text.endswith(ending) and (key := text[: -len(ending)].rstrip("_"))
    )
    return list(dict.fromkeys([Ref(text), split_name(text), *rare]))


def resolve(text: str, keys: Collection[str]) -> Ref | None:
    """Returns what the name refers to, or None. `CO20` means `CO2_0` unless CO20 is a key."""
    loose = {key.translate(_JOINERS): key for key in keys}
    for ref in readings(text):
        if ref.key in keys:
            return ref
        if key := loose.get(ref.key.translate(_JOINERS)):
            return Ref(key, ref.moment)
    return None


def is_rare(text: str, keys: Collection[str]) -> bool:
    """Tells whether the name finds its symbol only by a rare ending, as `L1` finds L."""
    loose = {key.translate(_JOINERS) for key in keys}
    return not any(ref.key.translate(_JOINERS) in loose for ref in (Ref(text), split_name(text)))
