"""Sending e-mail, and knowing afterwards whether it went."""

import smtplib
from contextlib import suppress
from typing import Self

from django.conf import settings
from django.core.mail import EmailMessage, get_connection

from common.errors import Refusal


class Unreachable(Refusal):
    """No connection to the mail server. Nothing was sent."""


class Rejected(Refusal):
    """The server said no to this mail. It was not sent."""


class FateUnknown(Refusal):
    """The connection broke while this mail was under way. It may or may not arrive."""


def is_set_up() -> bool:
    return bool(settings.EMAIL_CONFIGURED)


def one_line(text: str) -> str:
    """Returns the text on one line. In a header, a line break would start another header."""
    return " ".join(text.split())


class Mailer:
    """One connection for many mails. Call `connect` before each `send`."""

    def __init__(self) -> None:
        self._connection = get_connection()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def connect(self) -> None:
        try:
            self._connection.open()
        # smtplib raises a UnicodeError for a host or password that it cannot encode.
        except (OSError, UnicodeError) as error:
            self._close()
            raise Unreachable(f"Der Mailserver ist nicht erreichbar ({_cause(error)}).") from None

    def send(self, message: EmailMessage) -> None:
        try:
            self._connection.send_messages([message])
        except (smtplib.SMTPRecipientsRefused, smtplib.SMTPResponseException, ValueError) as error:
            self._close()
            raise Rejected(f"Die E-Mail wurde abgelehnt ({_cause(error)}).") from None
        except OSError as error:
            self._close()
            raise FateUnknown(f"Die Verbindung brach beim Senden ab ({_cause(error)}).") from None

    def _close(self) -> None:
        with suppress(OSError):
            self._connection.close()


def _cause(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, text = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPResponseException):
        code, text = error.smtp_code, error.smtp_error  # type: ignore[assignment]
    else:
        return getattr(error, "strerror", None) or type(error).__name__
    said = text.decode(errors="replace") if isinstance(text, bytes) else text
    return one_line(f"{code} {said}")[:200]
