"""Checks that each rounding rule has something to round."""

from collections.abc import Iterator

from pricing.checks.findings import Finding, Subject
from pricing.clause.clauses import Clause
from pricing.clause.rounding import STAGE_NAMES
from pricing.clause.tree import Bracket, Ratio, walk

_NEEDS = {
    "ratio": "ein Verhältnis wie X/X0",
    "term": "eine Klammer mit einer Summe",
    "factor": "eine Klammer mit einer Summe",
}


def rounding_unused(subject: Subject) -> Iterator[Finding]:
    for stage, needed in _NEEDS.items():
        ruled = [
            clause
            for clause in subject.clauses.values()
            if getattr(clause.stages, stage) and any(s.series for s in clause.symbols.values())
        ]
        if ruled and not any(_has(stage, clause) for clause in ruled):
            yield Finding(
                "rounding_unused",
                "warning",
                ruled[0].key,
                f"Die Rundung für {STAGE_NAMES[stage]} greift nirgends, denn dazu braucht die "
                f"Formel {needed}. Der Preis kann deshalb von dem des Vertrags abweichen.",
            )


def _has(stage: str, clause: Clause) -> bool:
    nodes = [node for tree in clause.trees for node in walk(tree)]
    if stage == "ratio":
        return any(isinstance(node, Ratio) for node in nodes)
    return any(isinstance(node, Bracket) and node.staged for node in nodes)
