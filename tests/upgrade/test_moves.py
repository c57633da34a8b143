"""The table of moves: former names lead to today's, and our own code does not use them."""

import ast
import importlib
import subprocess
import sys
from datetime import date

import pytest

from common.background import mail
from common.errors import Refusal
from config import moves
from tests.support import draft_on, ready_tariff
from tests.upgrade.surface import PACKAGES, ROOT


def sources(*folders):
    paths = (path for name in folders for path in (ROOT / name).rglob("*.py"))
    return {path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8")) for path in paths}


def is_a_file(dotted):
    path = ROOT.joinpath(*dotted.split("."))
    return path.with_suffix(".py").exists() or (path / "__init__.py").exists()


@pytest.mark.slow
def test_our_own_code_uses_no_former_name():
    former = [
        f"{path}: {node.module}.{name.name}"
        for path, tree in sources(*PACKAGES, "tests", "benchmarks").items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] in PACKAGES
        for name in node.names
        if name.name != "*"
        and not is_a_file(f"{node.module}.{name.name}")
        and not (is_a_file(node.module) and name.name in vars(importlib.import_module(node.module)))
    ]
    assert former == []


@pytest.mark.slow
def test_no_two_classes_have_the_same_name():
    places = {}
    for path, tree in sources(*PACKAGES).items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                places.setdefault(node.name, []).append(str(path))
    del places["Command"], places["Migration"]  # Django asks for these names.
    assert {name: found for name, found in places.items() if len(found) > 1} == {}


@pytest.mark.parametrize(
    ("former", "present"),
    [
        ("pricing.auto_approval.objections", "pricing.adjustments.approval.objections"),
        ("pricing.amendments.drop_correction", "pricing.adjustments.corrections.drop_correction"),
        ("pricing.rebasing.Plan", "pricing.rebasing.restating.RebasingPlan"),
        ("pricing.sheet.sheet.Sheet", "pricing.sheet.sheet.SheetContent"),
        ("common.stamping.pen.Pen", "common.printing.stamping.pen.Pen"),
    ],
)
def test_a_former_name_is_the_very_same_object(former, present):
    old, new = (path.rpartition(".") for path in (former, present))
    assert moves.present_path(former) == present
    found = getattr(importlib.import_module(old[0]), old[2])
    assert found is getattr(importlib.import_module(new[0]), new[2])


def test_a_fresh_program_can_begin_with_any_form_of_import():
    program = (
        "import pricing.clause.sharing\n"
        "from pricing.clause import tariff\n"
        "from common.stamping import letter\n"
        "from indices.keys import *\n"
        "print(len(pricing.clause.sharing.DEGREE_DAYS), tariff.Tariff.__name__)\n"
        "print(letter.LetterPages.__name__, SeriesKey.__name__)\n"
    )
    output = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert output.split() == ["12", "Terms", "LetterPages", "SeriesKey"]


@pytest.mark.parametrize("name", ["pricing.nothing", "common.stamping.nothing"])
def test_a_module_that_never_existed_is_not_found(name):
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module(name)


def test_a_patch_under_the_former_name_takes_effect(monkeypatch):
    monkeypatch.setattr("common.mail.is_set_up", lambda: "patched")
    assert mail.is_set_up() == "patched"
    monkeypatch.undo()
    assert mail.is_set_up() is False


def test_former_parameters_and_members_work(db):
    approve = importlib.import_module("pricing.approval").approve
    draft = draft_on(ready_tariff(), "2025-01-01")
    with pytest.raises(Refusal, match="Grundlagen haben sich geändert"):
        approve(draft, "test", date(2025, 1, 1), seen="another")
    assert approve(draft, "test", date(2025, 1, 1), seen=draft.fingerprint).number == 1

    bill = importlib.import_module("billing.drafts").Draft(None, 1, None, None, sheets=[draft])
    assert bill.sheets == [draft]
    assert bill.adjustments == [draft]
