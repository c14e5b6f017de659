"""Imports run one way, and no module reaches into another."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest
from helpers.lenses import ROOT

SOURCE = ROOT / "python"
LAYERS = [
    "support",
    "_core",
    "solver",
    "specification",
    "model",
    "constraints",
    "posterior",
    "analysis",
    "formats",
    "diagnosis",
    "fitting",
    "presentation",
    "studies",
    "api",
    "plot",
    "",  # the package itself
    "app",
    "cli",
    "__main__",
]
PATHS = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in SOURCE.rglob("*.py*")
    if path.suffix in (".py", ".pyi")
}
TREES = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in PATHS.items()}


def imports(tree, package):
    """The modules of pixrs that a tree imports: anywhere, in any form, or by name in a string."""
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{module}.{alias.name}" for alias in node.names)
            found |= {name if name in PATHS else module for name in names}
        elif isinstance(node, ast.Constant) and str(node.value).startswith("pixrs."):
            found.add(node.value)
    return found & PATHS.keys()


def imports_of(name):
    is_package = PATHS[name].stem == "__init__"
    return imports(TREES[name], name if is_package else name.rpartition(".")[0])


def rank(module):
    return LAYERS.index([*module.split("."), ""][1])


def private_uses(tree):
    """Private names that a tree imports, or reads from anything but `self` without defining."""
    nodes = list(ast.walk(tree))
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {n.attr for n in nodes if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)}
    names = [a.name for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names]
    names += [
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "cls")
    ]
    private = {name for name in names if name.startswith("_") and not name.endswith("__")}
    return private - own - {"_core", "_replace", "_asdict", "_fields"}


def test_no_folder_imports_a_later_one():
    upward = [(a, b) for a in PATHS for b in imports_of(a) if rank(b) > rank(a)]
    assert upward == []


def test_modules_form_no_circle():
    try:
        TopologicalSorter({name: imports_of(name) - {name} for name in PATHS}).prepare()
    except CycleError as error:
        pytest.fail(" → ".join(error.args[1]))


def test_no_module_uses_anothers_private_members():
    assert {name: found for name, tree in TREES.items() if (found := private_uses(tree))} == {}


@pytest.mark.parametrize(
    "code",
    [
        "import pixrs.cli",
        "from pixrs import cli",
        "from .. import cli",
        "def f():\n    from pixrs.cli import nothing",
        "if TYPE_CHECKING:\n    import pixrs.cli as c",
        "import_module('pixrs.cli')",
    ],
)
def test_every_form_of_import_is_seen(code):
    assert imports(ast.parse(code), "pixrs.model") == {"pixrs.cli"}


def test_private_uses_are_seen():
    assert private_uses(ast.parse("from a import _b\nlens._points")) == {"_b", "_points"}
