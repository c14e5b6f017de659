"""Imports run one way."""

import ast

import pytest
from helpers.lenses import ROOT

LAYERS = [
    "spec",
    "constraints",
    "solver",
    "ensemble",
    "analysis",
    "presentation",
    "fitting",
    "studies",
    "cli",
]


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_no_layer_imports_a_later_one(layer):
    later = tuple(f"pixrs.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :])
    paths = list((ROOT / "python" / "pixrs" / layer).rglob("*.py"))
    assert paths
    for path in paths:
        tree = ast.parse(path.read_text(encoding="utf-8"))
        # An ensemble's convenience methods import later layers when they are called.
        nodes = tree.body if layer == "ensemble" else ast.walk(tree)
        modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        assert [module for module in modules if module.startswith(later)] == [], path
