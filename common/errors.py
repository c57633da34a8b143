"""Refusal, the exception for declined input, and helpers that turn errors into messages."""

import logging
from collections.abc import Callable, Iterable

logger = logging.getLogger(__name__)


class Refusal(Exception):
    """Bad input or a broken rule, told to the user in German with its place and cause.

    Commands print it and exit non-zero; views show it on the form. Nothing is stored.
    """

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems: list[str] = (
            [problems] if isinstance(problems, str) else list(dict.fromkeys(problems))
        )
        super().__init__("\n".join(self.problems))


def told(error: Exception, subject: str) -> str:
    """Returns the message that a clerk reads. Any error but a Refusal is also logged."""
    if isinstance(error, Refusal):
        return str(error)
    logger.error("Work failed for %s", subject, exc_info=error)
    return "Unerwarteter Fehler. Näheres steht im Serverprotokoll."


def guarded(subject: str, work: Callable[[], object]) -> list[str]:
    """Calls `work`. Returns a list with its error message, or an empty list if it succeeded."""
    try:
        work()
    except Exception as error:
        return [f"{subject}: {told(error, subject)}"]
    return []
