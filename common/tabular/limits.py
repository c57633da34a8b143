"""How large a table file may be."""

from common.errors import Refusal
from common.german import format_number

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_ARCHIVE_FILES = 20
MAX_ROWS = 1_000_000
MAX_COLUMNS = 5_000
MAX_LINE_LENGTH = 100_000
MAX_WORKBOOK_CELLS = 3_000_000
MAX_WORKBOOK_MEMORY = 384 * MEGABYTE
MAX_WORKBOOK_SECONDS = 60


def too_large(place: str, limit: int, unit: str) -> Refusal:
    return Refusal(
        f"{place}: Die Datei ist zu groß. Erlaubt sind höchstens {format_number(limit)} {unit}."
    )
