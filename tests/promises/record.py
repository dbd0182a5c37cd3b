"""Record what a release does. With a git checkout of it in RELEASE:

    cd tests && PYTHONPATH=RELEASE python -m promises.record

Run it to widen the record, never to make a test pass. A saved fit that exists is not rewritten.
"""

import contextlib
import inspect
import json
import re
import subprocess
import tempfile
import warnings
from pathlib import Path

import pymc_cycle as pc

from . import commands, library, saved
from .releases import RELEASES

ERRORS = ("InputError", "CycleWarning", "ConvergenceWarning")
METHODS = {
    "CycleModel": ["fit"],
    "TrendCycleModel": ["fit"],
    "TrendCycle": ["dist", "one_step_mean"],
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


def write(release, name, record):
    # The innermost lists go on one line each, which keeps a column or an argument together.
    text = json.dumps(record, indent=1, allow_nan=False)
    text = re.sub(r"\[\n(?:.*[^\[{\n]\n)*? *\]", lambda x: re.sub(r"\n *", "", x[0]), text)
    assert json.loads(text) == record
    (release.folder / f"{name}.json").write_text(f"{text}\n", encoding="utf-8")


def record_fits(release):
    for name, build in (release.models | release.own).items():
        if not release.path(name).exists():
            work = {"draws": 20, "max_sweeps": 30_000, "random_seed": 1, "progressbar": False}
            fit = build().fit(**work)
            if name in release.own:
                fit = pc.CycleFit.from_pymc(fit.idata, fit.model.pymc_model)
            fit.save(release.path(name))
        write(release, name, saved.everything(pc.load(release.path(name))))


def record_library(release):
    write(
        release,
        "library",
        {
            "names": pc.__all__,
            "signatures": {name: library.public_signature(name) for name in callables()},
            "models": {name: library.model(build) for name, build in release.models.items()},
            "results": {name: look() for name, look in release.results.items()},
        },
    )


def record_commands(release):
    outcomes = {}
    for name in release.lines:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            outcomes[name] = commands.outcome(name, release.lines)
    flags = {name: commands.flags(parser) for name, parser in commands.parsers().items()}
    write(release, "commands", {"flags": flags, "outcomes": outcomes})


if __name__ == "__main__":
    head = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=Path(pc.__file__).parent)
    release = next((x for x in RELEASES if head.decode().startswith(x.commit)), None)
    if release is None:
        raise SystemExit(f"{pc.__file__} is not a checkout of a release.\n{__doc__}")
    warnings.simplefilter("ignore", pc.CycleWarning)
    release.folder.mkdir(exist_ok=True)
    record_fits(release)
    record_library(release)
    record_commands(release)
