"""Reads a PDF back with a tool that had no part in writing it."""

import os
import shutil
import subprocess

import pytest


def pdf_text(pdf, *options):
    """Pages are separated by form feeds, and words by single spaces."""
    if not shutil.which("pdftotext"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("pdftotext (poppler) is missing")
    command = ["pdftotext", *(options or ["-layout"]), "-", "-"]
    text = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode()
    return "\f".join(" ".join(page.split()) for page in text.split("\f"))
