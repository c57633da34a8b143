"""From a file's bytes to its sheets. The content tells the format, never the name."""

import io
import zipfile
import zlib
from functools import partial
from pathlib import Path, PurePosixPath

from common.errors import Refusal
from common.tabular import limits
from common.tabular.cells import Worksheet
from common.tabular.text import text_sheet
from common.tabular.workbook import workbook_sheets

_ZIP = b"PK\x03\x04"
_XLS = b"\xd0\xcf\x11\xe0"
_ZIP_ENTRY = b"PK\x01\x02"
_MAX_ZIP_ENTRIES = 10_000
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
# zipfile reports damage, passwords and unknown methods by all of these.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError)


def read_file(path: Path) -> bytes:
    """Returns the file's content. A file that is too large is refused without being read."""
    try:
        _check_size(path.stat().st_size, path.name)
        with path.open("rb") as stream:
            # A pipe has no size to ask for.
            return stream.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise Refusal(f"{path}: Die Datei lässt sich nicht lesen ({error.strerror}).") from None


def read_sheets(content: bytes, name: str) -> list[Worksheet]:
    """Returns all sheets that are not empty. For an archive, it reads every file in it."""
    _check_size(len(content), name)
    try:
        sheets = [sheet for sheet in _sheets(content, name, unpack=True) if sheet.head]
    except _ZIP_ERRORS as error:
        if not content.startswith(_ZIP):
            raise
        raise Refusal(f"{name}: Die Datei ist beschädigt oder hat ein Kennwort.") from error
    if not sheets:
        raise Refusal(f"{name}: Die Datei ist leer.")
    return sheets


def _check_size(size: int, name: str) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise limits.too_large(name, limits.MAX_FILE_BYTES // limits.MEGABYTE, "MB")


def _sheets(content: bytes, name: str, *, unpack: bool) -> list[Worksheet]:
    if content.startswith(_XLS):
        return workbook_sheets(content, name)
    if not content.startswith(_ZIP):
        return [text_sheet(partial(io.BytesIO, content), name)]
    archive = _open_archive(content, name)
    if _WORKBOOK_PARTS.intersection(archive.namelist()):
        return workbook_sheets(content, name)
    if not unpack:
        raise Refusal(f"{name}: Ein Archiv im Archiv wird nicht gelesen. Bitte zuerst entpacken.")
    members = [member for member in archive.infolist() if not _is_litter(member.filename)]
    if len(members) > limits.MAX_ARCHIVE_FILES:
        raise limits.too_large(name, limits.MAX_ARCHIVE_FILES, "Dateien im Archiv")
    return _member_sheets(archive, members, name)


def _open_archive(content: bytes, name: str) -> zipfile.ZipFile:
    # Counted in the raw bytes, because opening builds an object for every entry.
    if content.count(_ZIP_ENTRY) > _MAX_ZIP_ENTRIES:
        raise limits.too_large(name, _MAX_ZIP_ENTRIES, "Einträge im Archiv")
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile never yields more than an entry declares, so the declared sizes are a true bound.
    if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        raise limits.too_large(name, limits.MAX_UNPACKED_BYTES // limits.MEGABYTE, "MB entpackt")
    # For the other methods it would unpack a whole block before looking at that bound.
    usual = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if any(member.compress_type not in usual for member in archive.infolist()):
        raise Refusal(f"{name}: Das Packverfahren wird nicht gelesen. Bitte zuerst entpacken.")
    return archive


def _is_litter(member: str) -> bool:
    path = PurePosixPath(member)
    return member.endswith("/") or path.name.startswith(".") or "__MACOSX" in path.parts


def _member_sheets(
    archive: zipfile.ZipFile, members: list[zipfile.ZipInfo], name: str
) -> list[Worksheet]:
    sheets = []
    has_workbook = False
    for member in members:
        place = f"{name}, Datei „{member.filename}“"
        with archive.open(member) as stream:
            start = stream.read(len(_ZIP))
            if start not in (_ZIP, _XLS):
                sheets.append(text_sheet(partial(archive.open, member), place))
                continue
            # Each workbook may use up the limits on its own.
            if has_workbook:
                raise Refusal(f"{name}: Das Archiv hat mehrere Arbeitsmappen. Bitte entpacken.")
            has_workbook = True
            _check_size(member.file_size, place)
            sheets += _sheets(start + stream.read(member.file_size), place, unpack=False)
    return sheets
