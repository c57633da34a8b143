"""A mail server on loopback that can refuse, hang up or stall, by the recipient's address."""

import asyncio
import socket
import threading
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class MailServer:
    def __init__(self):
        self.port = free_port()
        self.received = []
        self.stalled = threading.Event()
        self._controller = None

    def start(self):
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=30)
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    @property
    def recipients(self):
        return sorted(str(message["To"]) for message in self.received)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("unbekannt"):
            return "550 no such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        if envelope.rcpt_tos[0].startswith("abbruch"):
            server.transport.abort()
        elif envelope.rcpt_tos[0].startswith("stau"):
            self.stalled.set()
            await asyncio.sleep(120)
        return "250 OK"
