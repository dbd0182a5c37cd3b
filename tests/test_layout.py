import ast
import inspect
from pathlib import Path

import pytest

import pymc_cycle as pc

PACKAGE = Path(pc.__file__).parent
LAYERS = [
    "advice",
    *("errors", "atomic", "process", "data", "model", "sampling", "analysis", "plots"),
    *("storage", "results", "api", "evaluation", "report", "commands", "cli", "__main__"),
]


def imported_layers(node):
    if isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING":
        return
    if isinstance(node, ast.Import | ast.ImportFrom):
        assert not getattr(node, "level", 0), "use absolute imports"
        for alias in node.names:
            parts = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
            if parts[0] == "pymc_cycle" and parts[1:] != ["__version__"]:
                yield parts[1] if parts[1:] else "evaluation"  # the last that `pc.` exposes
    for child in ast.iter_child_nodes(node):
        yield from imported_layers(child)


def test_imports_run_one_way():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = LAYERS.index(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
        for layer in imported_layers(ast.parse(path.read_text(encoding="utf-8"))):
            assert LAYERS.index(layer) <= own, f"{path.name} imports {layer}"


def public(name, thing):
    yield name, thing
    if inspect.ismodule(thing):
        yield from ((f"{name}.{item}", getattr(thing, item)) for item in thing.__all__)
    elif inspect.isclass(thing) and not hasattr(thing, "rv_op"):
        for item, member in inspect.getmembers(thing, inspect.isfunction):
            if not item.startswith("_") and member.__module__.startswith("pymc_cycle"):
                yield f"{name}.{item}", member


@pytest.mark.parametrize("name", pc.__all__)
def test_public_names_are_documented(name):
    assert f"`{name}" in (PACKAGE.parent / "docs" / "api.md").read_text(encoding="utf-8")
    for label, thing in public(name, getattr(pc, name)):
        text = inspect.getdoc(thing)
        assert text, label
        if inspect.isfunction(thing) and "." not in label:
            assert "Parameters\n---" in text, label
