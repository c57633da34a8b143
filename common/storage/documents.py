"""Stores and reads frozen files."""

import hashlib
import os
import tempfile
from pathlib import Path

from django.db import transaction

from common.errors import Refusal
from common.models import Document

PDF = "application/pdf"


def store(content: bytes, name: str, media_type: str = PDF) -> Document:
    """Writes the file, then saves its row. A rollback therefore leaves only a spare file."""
    document = write(content, name, media_type)
    document.save()
    return document


def write(content: bytes, name: str, media_type: str = PDF) -> Document:
    """Writes the file to the data folder and returns its Document unsaved."""
    document = Document(
        sha256=hashlib.sha256(content).hexdigest(),
        name=name[-255:],
        media_type=media_type,
        size=len(content),
    )
    try:
        write_atomically(document.path, content)
    except OSError as error:
        raise Refusal(
            f"„{name}“ lässt sich nicht im Datenordner speichern ({error.strerror})."
        ) from error
    return document


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=".")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def read(document: Document) -> bytes:
    try:
        content = document.path.read_bytes()
    except OSError as error:
        raise Refusal(f"Das Dokument „{document}“ fehlt im Datenordner.") from error
    if hashlib.sha256(content).hexdigest() != document.sha256:
        raise Refusal(f"Das Dokument „{document}“ passt nicht mehr zu seiner Prüfsumme.")
    return content


def discard(document: Document) -> None:
    """Deletes the row, and after the commit its file too, unless another row shares the file."""
    Document.objects.filter(pk=document.pk).delete()

    def remove_file() -> None:
        if not Document.objects.filter(sha256=document.sha256).exists():
            document.path.unlink(missing_ok=True)

    transaction.on_commit(remove_file)
