"""A few histories for every day. `python -m tests.simulation` plays many."""

import ast
import sys
from datetime import date
from fractions import Fraction
from pathlib import Path

import pytest

from office.overview.agenda import Task
from tests.simulation import clerk, machine, oracle, surroundings
from tests.simulation.oracle import GAS, WAGES, Account, Facts, Shape

SEEDS = range(8)


@pytest.fixture
def reset(transactional_db, tmp_path):
    with surroundings.staged(tmp_path) as empty:
        yield empty


def require_lawful(histories):
    stories = [f"{name}\n{one.story()}" for name, one in histories.items() if one.world.breaches]
    if stories:
        pytest.fail("\n\n".join(stories), pytrace=False)


def test_no_history_breaks_a_law(reset):
    histories = {
        f"python -m tests.simulation --seed {seed}": machine.play(seed, reset) for seed in SEEDS
    }
    require_lawful(histories)
    received = [paper for one in histories.values() for paper in one.world.books.mailbox]
    assert any(paper.is_correction for paper in received)
    assert any(paper.told and not paper.number for paper in received)


@pytest.mark.thorough
def test_a_restore_breaks_no_law(reset):
    names = ["backup_is_made", *["time_passes"] * 3, "run_begins", "overview_is_emptied"]
    names += ["backup_is_restored", *["time_passes"] * 3, "run_begins"]
    history = machine.replay(0, [(name, 1) for name in names], reset)
    require_lawful({"A restore": history})
    assert "backup_is_restored" in history.done
    assert history.world.books.issued


def test_the_clerk_fails_on_a_task_that_she_does_not_know():
    with pytest.raises(AssertionError, match="no action for the route users"):
        clerk.attend(None, Task("info", "neu", "Etwas Neues.", "/benutzer/"))


def test_the_oracle_imports_only_the_standard_library():
    tree = ast.parse(Path(oracle.__file__).read_text(encoding="utf-8"))
    names = {node.module or "." for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.Import))
    names |= {alias.name for node in imports for alias in node.names}
    assert names <= sys.stdlib_module_names


def test_the_oracle_agrees_with_a_year_worked_by_hand():
    new_year, july, next_year = date(2025, 1, 1), date(2025, 7, 1), date(2026, 1, 1)
    values = {
        (GAS, date(2024, 11, 1)): [Fraction(110)],
        (GAS, date(2025, 5, 1)): [Fraction(120)],
        (WAGES, date(2024, 11, 1)): [Fraction(105)],
    }
    facts = Facts(Shape(2025), {"AP": Fraction(100), "GP": Fraction(40)}, {date.min: 19}, values)
    account = Account("V1", date(2024, 3, 1), new_year, new_year, {new_year: 15})
    account.heat = {new_year: 0, next_year: 27_000}
    prices = oracle.levels(facts, 2024, july)
    assert [one.nets for one in prices] == [{"AP": 105, "GP": 42}, {"AP": 110, "GP": 42}]
    # The first half has 583⅓ ‰ of the heat: 15,750 kWh × 105 + 11,250 kWh × 110 = 2,891.25 €.
    # 15 kW × 42 € = 630 €, and 19 % on 3,521.25 € are 669.04 €.
    assert oracle.gross(account, prices, new_year, date(2025, 12, 31)) == Fraction("4190.29")
