"""Reads a PDF back with a tool that had no part in writing it."""

import shutil
import subprocess

from tests.support import require


def pdf_text(pdf, *options):
    """Pages are separated by form feeds, and words by single spaces."""
    require(shutil.which("pdftotext"), "pdftotext (poppler)")
    command = ["pdftotext", *(options or ["-layout"]), "-", "-"]
    text = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode()
    return "\f".join(" ".join(page.split()) for page in text.split("\f"))
