import ast
import graphlib
import inspect
import re
from pathlib import Path

import pytest

import pymc_cycle as pc
import pymc_cycle.fit.loading
from pymc_cycle.models.contract import KINDS
from pymc_cycle.models.paper.parameters import TABLE

PACKAGE = Path(pc.__file__).parent
LAYERS = [
    *(
        "advice",
        "errors",
        "checks",
        "atomic",
        "compat",
        "display",
        "compiled",
        "statespace",
        "data",
        "models",
        "sampling",
    ),
    *("analysis", "plots", "fit", "evaluation", "report", "panel", "cli", "__main__"),
]
SOURCES = sorted(set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"})


def module_name(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


def imported(path):
    """The package's modules that a file imports anywhere, for annotations too."""
    modules = set(map(module_name, SOURCES))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if not isinstance(node, ast.Import | ast.ImportFrom):
            continue
        assert not getattr(node, "level", 0), "use absolute imports"
        for alias in node.names:
            top, *parts = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
            if top == "pymc_cycle" and parts != ["__version__"]:
                name = ".".join(parts) or "evaluation"  # the last layer that `pc.` exposes
                yield name if name in modules else name.rpartition(".")[0]


def test_imports_run_one_way_and_in_no_cycle():
    graph = {module_name(path): set(imported(path)) for path in SOURCES}
    for module, needs in graph.items():
        for need in needs:
            own, other = (LAYERS.index(name.partition(".")[0]) for name in (module, need))
            assert other <= own, f"{module} imports {need}"
    graphlib.TopologicalSorter(graph).prepare()


def test_only_the_doors_of_a_model_import_its_folder():
    folders = {f"models.{path.parent.name}" for path in PACKAGE.glob("models/*/__init__.py")}
    for path in SOURCES:
        module = module_name(path)
        for folder in {".".join(need.split(".")[:2]) for need in imported(path)} & folders:
            allowed = folder, "fit.", "evaluation.", "panel.", "cli."
            allowed += ("models.joint",) * (folder == "models.trend_cycle")  # which it extends
            assert module.startswith(allowed), f"{module} imports {folder}"


def test_the_papers_parameters_stay_in_its_folder():
    # Other models declare some of the same names, and single letters are ordinary words.
    shared = {p.name for kind, spec in KINDS.items() if kind != "paper" for p in spec.table}
    names = {p.name for p in TABLE if len(p.name) > 1} - {"beta", "angle", "period", "gamma"}
    for path in PACKAGE.rglob("*"):
        if path.suffix in (".py", ".html", ".js") and path.parent.name != "paper":
            own = shared if path.parent.parent.name == "models" else set()
            found = set(re.findall(r"\w+", path.read_text(encoding="utf-8"))) & (names - own)
            assert not found, f"{path.relative_to(PACKAGE)} names {found}"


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
