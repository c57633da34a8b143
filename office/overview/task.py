from dataclasses import dataclass

LEVELS = ("error", "warning", "info")


@dataclass(frozen=True)
class Task:
    """One line of the overview. `level` is one of LEVELS, which app.css colours."""

    level: str
    label: str
    text: str
    url: str
