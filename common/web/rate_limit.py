"""Counts each client's requests per minute, in files that all web processes share."""

import ipaddress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.http import HttpRequest
from django.utils.crypto import salted_hmac

_SECONDS = 60


@dataclass(frozen=True)
class RateLimit:
    name: str
    per_minute: int

    def seconds_to_wait(self, request: HttpRequest, now: datetime) -> int:
        """Counts the request and returns how long the client must wait. Zero lets it go ahead."""
        minute, second = divmod(int(now.timestamp()), _SECONDS)
        folder = Path(settings.DATA_DIR) / "run" / "rate-limits" / self.name
        folder.mkdir(parents=True, exist_ok=True)
        # Keyed, as a plain hash of an address is undone by trying them all.
        client = salted_hmac(f"{self.name} {minute}", _client(request), algorithm="sha256")
        # Appending is atomic, so the position is this request's number without any lock.
        with (folder / f"{minute}.{client.hexdigest()}").open("ab", buffering=0) as tally:
            tally.write(b".")
            count = tally.tell()
        if count == 1:
            _forget_before(minute, folder)
        return 0 if count <= self.per_minute else _SECONDS - second


def _client(request: HttpRequest) -> str:
    """Returns the client's address. For IPv6 that is the /64, which one subscriber holds."""
    text = str(request.META.get("REMOTE_ADDR", ""))
    try:
        address = ipaddress.IPv6Address(text)
    except ValueError:
        return text
    return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), 64), strict=False))


def _forget_before(minute: int, folder: Path) -> None:
    for tally in folder.glob("[0-9]*.*"):
        if int(tally.stem) < minute:
            tally.unlink(missing_ok=True)
