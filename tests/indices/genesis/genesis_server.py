"""A stand-in for GENESIS on the loopback interface."""

import io
import json
import threading
import zipfile
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

from indices.genesis import client
from tests.indices.readers.layouts import FLAT_HEADER, flat_row

TOKEN = "geheim0123456789"
SILENCE = (0, b"")


def table(*values, **fields):
    return flat(flat_row(month, value, **fields) for month, value in enumerate(values, 1))


def flat(lines):
    rows = "".join(lines)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("flat.csv", FLAT_HEADER + rows)
    return 200, buffer.getvalue()


def status(code, content="Beispiel"):
    answer = {"Status": {"Code": code, "Content": content}, "Parameter": {"username": TOKEN}}
    return 200, json.dumps(answer).encode()


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        self.server.asked.append((self.path, self.headers, form))
        answers = self.server.answers
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        code, body = answer(form) if callable(answer) else answer
        if not code:
            self.server.closing.wait(10)
            return
        with suppress(OSError):
            self.send_response(code)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(settings, monkeypatch):
    """It gives its `answers` in turn and repeats the last; `asked` keeps the requests.

    An answer may be a function of the request's form.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answers, server.asked, server.closing = [], [], threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        settings.GENESIS_URL = f"http://127.0.0.1:{server.server_port}/rest/"
        settings.GENESIS_TOKEN = TOKEN
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr(client, "PAUSES", (0, 0))
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
