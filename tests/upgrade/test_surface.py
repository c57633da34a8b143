"""A program written against any release still finds all that it used."""

import importlib

import pytest
from django.utils.module_loading import import_string

from common.background import jobs
from tests.upgrade import surface

SURFACES = sorted(surface.FOLDER.glob("*.txt"))
each_release = pytest.mark.parametrize("release", SURFACES, ids=lambda path: path.stem)


def python_faults(release):
    facts = surface.recorded(release, "python")
    assert len(facts) > 1000
    return {fact: fault for fact in facts if (fault := surface.python_fault(fact))}


def gone(release, section, present):
    facts = surface.recorded(release, section)
    assert facts
    return sorted(set(facts) - set(present))


def test_a_surface_is_recorded():
    assert SURFACES


@each_release
def test_its_functions_and_classes(release):
    assert python_faults(release) == {}


@each_release
def test_its_routes(release):
    assert gone(release, "route", surface.routes()) == []


@each_release
def test_its_commands_and_flags(release):
    assert gone(release, "command", surface.commands()) == []


@each_release
def test_its_json_keys(release, transactional_db):
    assert gone(release, "json", surface.json_keys()) == []


@each_release
def test_its_kinds_of_job(release):
    kinds = surface.recorded(release, "job")
    assert kinds
    assert [kind for kind in kinds if not issubclass(import_string(kind), jobs.Work)] == []


def test_a_removed_name_is_noticed(monkeypatch):
    monkeypatch.delattr("common.german.euros")
    monkeypatch.delattr("common.periods.Period.shifted")
    faults = python_faults(SURFACES[0])
    assert sorted(fact.partition("(")[0] for fact in faults) == [
        "common.german:euros",
        "common.periods:Period.shifted",
    ]


@pytest.mark.parametrize(
    ("changed", "is_a_break"),
    [
        (lambda value, places, rule=None: None, False),
        (lambda value, places, rule: None, True),
        (lambda places, value: None, True),
        (lambda value, digits: None, True),
        (lambda value, *, places: None, True),
    ],
)
def test_changed_parameters_are_noticed(monkeypatch, changed, is_a_break):
    monkeypatch.setattr(importlib.import_module("common.exact"), "round_half_up", changed)
    assert bool(surface.python_fault("common.exact:round_half_up(value places)")) == is_a_break


def test_a_removed_route_is_noticed():
    others = [route for route in surface.routes() if not route.startswith("bills ")]
    assert gone(SURFACES[0], "route", others) == ["bills /rechnungen/"]
