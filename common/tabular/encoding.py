"""Finding a text file's encoding without holding the file in memory."""

import codecs
import re
from collections.abc import Callable, Iterator
from typing import IO

from common.errors import Refusal
from common.tabular.limits import MEGABYTE

Opener = Callable[[], IO[bytes]]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What Excel writes as "CSV", "CSV (MS-DOS)" and "CSV (Macintosh)". The first wins a tie.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_GERMAN_WORD = re.compile(r"[A-Za-z][äöüß][a-zß]|\b[ÄÖÜ][a-z]{2}")
_UTF8_LETTER = re.compile(b"\xc3[\x80-\xbf]|\xe2\x82\xac")
_CONTROL_BYTES = re.compile(b"[\x00-\x08]")


def detect_encoding(opener: Opener, name: str) -> str:
    with opener() as stream:
        start = stream.read(4096)
    encoding = next((found for mark, found in _BYTE_ORDER_MARKS if start.startswith(mark)), "")
    if not encoding:
        if start[1::2].count(0) > len(start) // 3:
            encoding = "utf-16-le"
        elif start[::2].count(0) > len(start) // 3:
            encoding = "utf-16-be"
    if start.startswith(b"%PDF") or (not encoding and _CONTROL_BYTES.search(start)):
        raise Refusal(f"{name}: Das ist keine Tabelle. Gelesen werden CSV, xlsx, xls, ods und zip.")
    if _decodes(opener, encoding or "utf-8"):
        return encoding or "utf-8"
    if not encoding and (code_page := _code_page(opener)) and _decodes(opener, code_page):
        return code_page
    raise Refusal(
        f"{name}: Die Zeichenkodierung ist beschädigt oder gemischt. "
        "Bitte die Datei als „CSV UTF-8“ neu speichern."
    )


def _chunks(opener: Opener) -> Iterator[bytes]:
    with opener() as stream:
        while chunk := stream.read(MEGABYTE):
            yield chunk


def _decodes(opener: Opener, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for chunk in _chunks(opener):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _code_page(opener: Opener) -> str:
    """Returns the code page that yields the most German letters, or "" if UTF-8 is mixed in.

    General-purpose detectors guess among all languages, and a table has too few umlauts for that.
    """
    sample = b""
    for chunk in _chunks(opener):
        if _UTF8_LETTER.search(chunk):
            return ""
        if len(sample) < MEGABYTE and not chunk.isascii():
            sample += chunk

    # One page's umlaut is another's euro or quotation mark, so letters count only inside words.
    return max(
        _CODE_PAGES, key=lambda page: len(_GERMAN_WORD.findall(sample.decode(page, "replace")))
    )
