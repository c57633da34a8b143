"""Text as it is searched and sorted. SQLite itself knows the case of ASCII letters only."""

import re
import unicodedata

SORT_LENGTH = 60
_UNDECOMPOSED = str.maketrans({"ı": "i", "ł": "l", "ø": "o", "đ": "d"})
_ACCENTS = re.compile("[\u0300-\u036f]")
_SPELT_UMLAUT = re.compile("([aou])e+")


def _plain(text: str) -> str:
    text = text.casefold()
    if text.isascii():
        return text
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).translate(_UNDECOMPOSED)


def sortable(name: str) -> str:
    """Returns the key to sort a name by. Ä sorts as A (DIN 5007-1)."""
    return _plain(name)[:SORT_LENGTH]


def searchable(*texts: str) -> str:
    """Returns the texts as they are searched: Müller, MUELLER and Muller come out the same."""
    return _SPELT_UMLAUT.sub(lambda found: found[1], _plain(" ".join(filter(None, texts))))
