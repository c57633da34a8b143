"""What stands in for the things around the product: clock, broker, mail server and WeasyPrint."""

import io
import shutil
import smtplib
import sqlite3
from contextlib import ExitStack, contextmanager
from datetime import UTC, date, datetime, time, timedelta
from functools import cache as remembered
from pathlib import Path
from unittest.mock import patch

from django.conf import settings
from django.core import mail
from django.core.cache import cache
from django.core.mail.backends import locmem
from django.core.management.color import no_style
from django.db import connection
from django.test import override_settings
from pikepdf import Pdf

from common.printing.stamping.letter import LetterPages
from config.celery import app
from tests.simulation import papers


class Outside:
    """The state of the stand-ins. `made` holds every paper that was drawn, by its serial."""

    now = datetime(2000, 1, 1, tzinfo=UTC)
    mail_is_down = False
    made = []

    @classmethod
    def today(cls):
        return cls.now.date()

    @classmethod
    def go_to(cls, day: date):
        cls.now = datetime.combine(day, time(6), UTC)


class _AnyDatetime(type):
    def __instancecheck__(cls, value):
        return isinstance(value, datetime)


class _MovedDatetime(datetime, metaclass=_AnyDatetime):
    """Fields hold `timezone.now` itself as their default, so the clock is moved underneath it.

    `common.clock.today` follows from there.
    """

    @classmethod
    def now(cls, tz=None):
        Outside.now += timedelta(milliseconds=1)
        return Outside.now


class MoodyBackend(locmem.EmailBackend):
    """It may be down, and it rejects the addresses under `.invalid`."""

    def open(self):
        if Outside.mail_is_down:
            raise ConnectionRefusedError

    def send_messages(self, messages):
        for address in (to for message in messages for to in message.to):
            if address.endswith(".invalid"):
                raise smtplib.SMTPRecipientsRefused({address: (550, b"No such user")})
        return super().send_messages(messages)


@remembered
def _blank_pdf(template, assets=()):
    pdf, content = Pdf.new(), io.BytesIO()
    for _ in range(3 if "stationery" in template else 1):
        pdf.add_blank_page()
    pdf.save(content, deterministic_id=True)
    return content.getvalue()


def _paper_of(pages):
    if not hasattr(pages, "paper"):
        pages.paper = papers.Paper(len(Outside.made), Outside.today())
        Outside.made.append(pages.paper)
    return pages.paper


def _listening(name, note):
    draw = getattr(LetterPages, name)

    def listen(pages, *args, **kwargs):
        note(_paper_of(pages), *args)
        return draw(pages, *args, **kwargs)

    return patch.object(LetterPages, name, listen)


def _note_table(paper, columns, rows, *_):
    paper.parts.append(([column.heading for column in columns], list(rows)))


def _marking():
    operators = LetterPages.operators

    def marked(pages):
        first, *rest = operators(pages)
        return [first + papers.mark(_paper_of(pages).serial), *rest]

    return patch.object(LetterPages, "operators", marked)


@contextmanager
def staged(folder: Path):
    """Yields a function that empties the installation. The database must be a test's own."""
    with ExitStack() as stack:
        for change in (
            override_settings(
                DATA_DIR=folder / "data",
                EMAIL_CONFIGURED=True,
                EMAIL_BACKEND=f"{__name__}.MoodyBackend",
            ),
            patch("django.utils.timezone.datetime", _MovedDatetime),
            patch.object(app, "send_task", lambda *args, **kwargs: None),
            patch("common.printing.pdf.render_to_string", lambda template, context: template),
            patch("common.printing.pdf.html_to_pdf", _blank_pdf),
            patch("os.fsync", lambda handle: None),
            _listening("information", lambda paper, facts: paper.facts.update(facts)),
            _listening("paragraph", lambda paper, text, *_: paper.parts.append(text)),
            _listening("table", _note_table),
            _marking(),
        ):
            stack.enter_context(change)
        empty_database = stack.enter_context(_emptying())

        def reset():
            empty_database()
            shutil.rmtree(settings.DATA_DIR, ignore_errors=True)
            Path(settings.DATA_DIR).mkdir(parents=True)
            cache.clear()
            mail.outbox, Outside.made, Outside.mail_is_down = [], [], False

        yield reset


@contextmanager
def _emptying():
    """Not by rollback: commits have their hooks, and a restore needs a transaction of its own."""
    if connection.vendor != "sqlite":
        tables = connection.introspection.django_table_names(only_existing=True)
        statements = connection.ops.sql_flush(no_style(), tables, reset_sequences=True)
        yield lambda: connection.ops.execute_sql_flush(statements)
        return
    template = sqlite3.connect(":memory:")
    connection.ensure_connection()
    connection.connection.backup(template)

    def empty():
        connection.ensure_connection()
        connection.connection.execute("PRAGMA synchronous = OFF")
        template.backup(connection.connection)

    try:
        yield empty
    finally:
        template.close()
