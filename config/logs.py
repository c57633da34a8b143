"""Keeps secrets and customers' data out of the log."""

import logging
import re
import traceback
from typing import Any

from django.conf import settings

_PRIVATE = re.compile(r"(?<=://)[^/@\s]+(?=@)|(?<=/einrichten/)[^/\s]+|[\w.+-]+@[\w-]+\.[\w.-]+")


class DiscreetFormatter(logging.Formatter):
    """An exception's text may quote a row or an address, so only its type and place are logged."""

    def formatException(self, info: Any) -> str:
        lines: list[str] = []
        error = info[1]
        while error and len(lines) < 5:
            place = "".join(traceback.format_tb(error.__traceback__))
            lines.append(f"{place}{type(error).__module__}.{type(error).__qualname__}")
            error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
        return "\ncaused by\n".join(lines)

    def format(self, record: logging.LogRecord) -> str:
        record = logging.makeLogRecord(vars(record) | {"exc_text": None})
        if record.exc_info and record.name.startswith("celery"):
            # Celery repeats the exception's text in its own message.
            record.msg, record.args = "A task failed", ()
        text = _PRIVATE.sub("…", super().format(record))
        return text.replace(settings.GENESIS_TOKEN, "…") if settings.GENESIS_TOKEN else text
