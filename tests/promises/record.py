"""Record what release 0.1.0 (commit 1caed38) does. With a checkout of it in RELEASE:

    cd tests && PYTHONPATH=RELEASE python -m promises.record

Run it to widen the record, never to make a test pass. A saved fit that exists is not rewritten.
"""

import contextlib
import inspect
import json
import re
import tempfile
import warnings
from pathlib import Path

import pymc_cycle as pc

from . import commands, library, saved
from .inputs import MODELS
from .records import FOLDER

ERRORS = ("InputError", "CycleWarning", "ConvergenceWarning")
METHODS = {
    "CycleModel": ["fit"],
    "Priors": ["paper"],
    "StochasticCycle": ["dist", "one_step_mean"],
    "CycleFit": [name for name in dir(pc.CycleFit) if not name.startswith("_")],
}


def callables():
    for name in pc.__all__:
        thing = getattr(pc, name)
        if name not in ERRORS and not inspect.ismodule(thing):
            yield name
        members = thing.__all__ if inspect.ismodule(thing) else METHODS.get(name, ())
        yield from (f"{name}.{member}" for member in members)


def write(name, record):
    # The innermost lists go on one line each, which keeps a column or an argument together.
    text = json.dumps(record, indent=1, allow_nan=False)
    text = re.sub(r"\[\n(?:.*[^\[{\n]\n)*? *\]", lambda x: re.sub(r"\n *", "", x[0]), text)
    assert json.loads(text) == record
    (FOLDER / f"{name}.json").write_text(f"{text}\n", encoding="utf-8")


def record_fits():
    for name, build in MODELS.items():
        if not saved.path(name).exists():
            work = {"draws": 20, "max_sweeps": 30_000, "random_seed": 1, "progressbar": False}
            build().fit(**work).save(saved.path(name))
        write(name, saved.everything(pc.load(saved.path(name))))


def record_library():
    write(
        "library",
        {
            "names": pc.__all__,
            "signatures": {name: library.public_signature(name) for name in callables()},
            "models": {name: library.model(name) for name in MODELS},
            "results": {name: look() for name, look in library.RESULTS.items()},
        },
    )


def record_commands():
    outcomes = {}
    for name in commands.LINES:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            outcomes[name] = commands.outcome(name)
    flags = {name: commands.flags(parser) for name, parser in commands.parsers().items()}
    write("commands", {"flags": flags, "outcomes": outcomes})


if __name__ == "__main__":
    if pc.__version__ != "0.1.0" or Path(pc.__file__).parents[1] in FOLDER.parents:
        raise SystemExit(f"{pc.__file__} is not a separate checkout of the release.\n{__doc__}")
    warnings.simplefilter("ignore", pc.CycleWarning)
    FOLDER.mkdir(exist_ok=True)
    record_fits()
    record_library()
    record_commands()
