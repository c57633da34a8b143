"""What the checks look at, and what they return."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from indices.series.keys import fold
from indices.series.statutory import STATUTES
from pricing.clause.clauses import Clause
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol, Terms

Severity = Literal["error", "warning", "info"]
SEVERITY_NAMES = {"error": "Fehler", "warning": "Warnung", "info": "Hinweis"}
_ADD_ON = re.compile(r"co_?[2₂]|behg|\beua|emission|zertifikat|umlage|netzentgelt", re.IGNORECASE)


@dataclass(frozen=True)
class Finding:
    """A point for review. `message` says what was found, and then why it matters."""

    code: str
    severity: Severity
    component: str
    message: str

    @property
    def severity_name(self) -> str:
        return SEVERITY_NAMES[self.severity]

    @property
    def key(self) -> str:
        """Returns a hash of the finding, so that an acceptance ends when the facts change."""
        return hashlib.sha256(f"{self.code} {self.component} {self.message}".encode()).hexdigest()


@dataclass(frozen=True)
class Subject:
    tariff: Terms
    clauses: dict[str, Clause]
    sources: Sources
    today: date
    given: Mapping[str, Decimal]
    energy_mix: str = ""

    def indices(self) -> Iterator[tuple[Clause, str, Symbol]]:
        """Yields each index definition once, with the first component that uses it."""
        seen: list[tuple[str, Symbol]] = []
        for clause in self.clauses.values():
            for key, symbol in clause.symbols.items():
                if is_index(symbol) and (key, symbol) not in seen:
                    seen.append((key, symbol))
                    yield clause, key, symbol


def is_index(symbol: Symbol) -> bool:
    return bool(symbol.series) and fold(symbol.series) not in STATUTES


def is_add_on(clause: Clause) -> bool:
    """Tells an emission price or a levy by its own name or by the keys of all its indices."""
    indices = [f"{key} {s.series}" for key, s in clause.symbols.items() if is_index(s)]
    if indices and all(map(_ADD_ON.search, indices)):
        return True
    is_main = len(indices) > 1 or any(s.role == "fuel" for s in clause.symbols.values())
    return not is_main and bool(_ADD_ON.search(f"{clause.key} {clause.name}"))
