"""import-linter sees imports. A reverse relation would let a lower app reach up unseen."""

import ast

import pytest
from django.apps import apps

from tests.upgrade.test_moves import sources

LAYERS = ["common", "indices", "pricing", "contracts", "billing", "office"]


def relations_from_above(layer):
    """The names by which a model of this layer or a lower one leads to a higher layer's."""
    rank = {model: model.__module__.partition(".")[0] for model in apps.get_models()}
    higher = LAYERS[LAYERS.index(layer) + 1 :]
    return {
        relation.get_accessor_name()
        for model, package in rank.items()
        if package in LAYERS and package not in higher
        for relation in model._meta.related_objects
        if rank[relation.related_model] in higher
    }


def names_used(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.keyword) and node.arg:
            yield from node.arg.split("__")
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("getattr", "hasattr"):
            yield getattr(node.args[1], "value", "")


def test_the_relations_are_found():
    assert "contracts" in relations_from_above("pricing")
    assert "bill" in relations_from_above("contracts")


@pytest.mark.slow
def test_no_app_reaches_up_through_a_reverse_relation():
    found = [
        f"{path}: {name}"
        for layer in LAYERS
        for path, tree in sources(layer).items()
        for name in relations_from_above(layer) & set(names_used(tree))
    ]
    assert found == []
