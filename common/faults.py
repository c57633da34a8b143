"""For work that must go on although one part of it has failed."""

import logging
from collections.abc import Callable

from common.errors import Refusal

logger = logging.getLogger(__name__)


def told(error: Exception, subject: str) -> str:
    """What a clerk gets to read. Anything but a Refusal goes to the log."""
    if isinstance(error, Refusal):
        return str(error)
    logger.error("Work failed for %s", subject, exc_info=error)
    return "Unerwarteter Fehler. Näheres steht im Serverprotokoll."


def guarded(subject: str, work: Callable[[], object]) -> list[str]:
    """Returns what went wrong, if anything did."""
    try:
        work()
    except Exception as error:
        return [f"{subject}: {told(error, subject)}"]
    return []
