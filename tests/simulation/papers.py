"""What letters and bills say, read from the text that is drawn on their pages.

Each paper's first page carries its serial as a PDF comment, so a print file or an attachment
shows which papers it really holds.
"""

import io
import re
from dataclasses import dataclass, field
from datetime import date, datetime
from fractions import Fraction
from functools import cached_property

from pikepdf import Pdf

MONTHS = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
COMPONENTS = {"Arbeitspreis": "AP", "Grundpreis": "GP", "Warmwasser": "WW"}
# The last row of a bill's sums, and whether the customer pays it or gets it.
SIGNS = {
    "Zu zahlen": 1,
    "Nachzahlung": 1,
    "Entfallenes Guthaben": 1,
    "Ihr Guthaben": -1,
    "Entfallene Forderung": -1,
}
_DAY = r"\d\d\.\d\d\.\d{4}"
_FROM = re.compile(rf"(?:[Pp]reise ab|^Ab) dem ({_DAY}|\d+\.\s\w+\s\d{{4}})")


def amount(text):
    """None for a dash."""
    found = re.match(r"[−-]?\d[\d.]*(,\d+)?", text)
    return found and Fraction(found[0].replace("−", "-").replace(".", "").replace(",", "."))


def day_of(text):
    if re.fullmatch(_DAY, text):
        return datetime.strptime(text, "%d.%m.%Y").date()
    day, month, year = text.split()
    return date(int(year), MONTHS.split().index(month) + 1, int(day.rstrip(".")))


@dataclass(frozen=True)
class Told:
    """One table of prices. `before` holds the net prices under „bisher“ or „vorher“."""

    day: date
    nets: dict
    grosses: dict
    before: dict
    provisional: bool
    # The printed net prices. They tell two letters apart whose gross prices are agreed.
    printed_nets: dict


@dataclass(eq=False)
class Paper:
    """`parts` are paragraphs and tables in their order. `sheets` stood when it was made."""

    serial: int
    made_on: date
    facts: dict = field(default_factory=dict)
    parts: list = field(default_factory=list)
    sheets: list = field(default_factory=list)

    def __str__(self):
        return f"„{self.parts[0]}“ for {self.contract}, made on {self.made_on}"

    def __deepcopy__(self, memo):
        return self

    @cached_property
    def text(self):
        return "\n".join(part for part in self.parts if isinstance(part, str))

    @property
    def contract(self):
        return self.facts["Vertragsnummer"]

    @property
    def number(self):
        """Only a bill has one."""
        return self.facts.get("Rechnung")

    @property
    def dated(self):
        return day_of(self.facts["Datum"])

    @property
    def due_on(self):
        found = re.search(rf"Bitte zahlen Sie .* bis zum ({_DAY})", self.text)
        return found and day_of(found[1])

    @property
    def is_correction(self):
        return "korrektur" in self.parts[0].lower()

    @property
    def charges(self):
        """False for a cancellation, and for a correction that takes the whole bill back."""
        return "Wärme geliefert" in self.text

    @cached_property
    def period(self):
        found = re.search(rf"vom ({_DAY})\s(?:bis zum|bis|–)\s({_DAY})", self.text)
        return day_of(found[1]), day_of(found[2])

    @cached_property
    def _sums(self):
        tables = (part for part in self.parts if not isinstance(part, str))
        return next(rows for head, rows in tables if head == ["", "Euro"])

    @property
    def gross(self):
        """For the whole period, on a correction too."""
        return amount(dict(map(tuple, self._sums))["Brutto"])

    @property
    def asks(self):
        label, figure = self._sums[-1]
        return SIGNS[label] * amount(figure)

    @cached_property
    def told(self):
        """A table of prices belongs to the last „Preise ab dem …“ or „Ab dem …“ above it."""
        found, day = [], None
        # What a letter says ahead of its first heading holds for all its tables.
        common = self.text.split("\nAb dem ")[0] if not self.number else ""
        own = ""
        for part in self.parts:
            if isinstance(part, str):
                own += part
                day = day_of(match[1]) if (match := _FROM.search(part)) else day
            elif "Einheit" in part[0]:
                columns = (("netto", "neu netto"), ("brutto", "neu brutto"))
                before = _column(*part, ("bisher netto", "vorher netto"))
                if "Vereinbart ist der Bruttopreis" in self.text:
                    columns, before = (columns[1], columns[1]), _column(*part, ("bisher brutto",))
                printed = _column(*part, ("netto", "neu netto"))
                now = (_column(*part, names) for names in columns)
                found.append(Told(day, *now, before, "vorläufig" in common + own, printed))
                own = ""
        return found


def _column(head, rows, names):
    cells = [(row[0], row[head.index(name)]) for name in names if name in head for row in rows]
    cells = [(name, cell) for name, cell in cells if not name.startswith("Sommerzuschlag")]
    return {COMPONENTS[name]: amount(cell) for name, cell in cells if amount(cell) is not None}


def mark(serial):
    return f"\n%paper {serial}\n"


def serials_in(content):
    with Pdf.open(io.BytesIO(content)) as pdf:
        streams = [page.obj.Contents.read_bytes() for page in pdf.pages if "/Contents" in page.obj]
    return [int(serial) for one in streams for serial in re.findall(rb"%paper (\d+)", one)]
