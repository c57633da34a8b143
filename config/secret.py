"""The installation's secret key, made on first use."""

import os
import secrets
import tempfile
from pathlib import Path


def stored_secret(path: Path) -> str:
    """Read the secret at `path`, creating it so that racing processes all get the same one."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            try:
                os.link(draft.name, path)
            except FileExistsError:
                return path.read_text().strip()
    return path.read_text().strip()
