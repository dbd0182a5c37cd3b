"""A Python program written for the release keeps working."""

import pytest

import pymc_cycle as pc

from . import library
from .records import assert_unchanged
from .releases import RELEASES, each

RECORDS = {release.commit: release.recorded("library") for release in RELEASES}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def broken_calls(then, now):
    """How a call that suited the signature ``then`` could fail, or mean something else, ``now``."""
    today = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    kinds = [kind for _, kind, _ in now]
    for place, (name, kind, default) in enumerate(then):
        if kind.startswith("VAR_"):
            if kind not in kinds:
                yield f"*{name} is gone"
        elif name not in today:
            yield f"{name} is gone"
        else:
            new_place, new_kind, new_default = today[name]
            if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
                yield f"{name} became {new_kind}"
            if kind in POSITIONAL and new_place != place:
                yield f"{name} moved"
            if default not in (None, new_default):
                yield f"the default of {name} went from {default} to {new_default}"
    released = [name for name, _, _ in then]
    for name, kind, default in now:
        if name not in released and default is None and not kind.startswith("VAR_"):
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        (lambda y, h=1, new=0, *, prob=0.9, more=None, **rest: 0, False),
        (lambda y=None, h=1, prob=0.9, **options: 0, False),
        (lambda x, h=1, *, prob=0.9, **options: 0, True),
        (lambda y, new=0, h=1, *, prob=0.9, **options: 0, True),
        (lambda y, *, h=1, prob=0.9, **options: 0, True),
        (lambda y, h=2, *, prob=0.9, **options: 0, True),
        (lambda y, h, *, prob=0.9, **options: 0, True),
        (lambda y, h=1, *, prob=0.9, new, **options: 0, True),
        (lambda y, h=1, *, prob=0.9: 0, True),
    ],
)
def test_a_break_is_told_from_an_addition(later, breaks):
    then = library.signature(lambda y, h=1, *, prob=0.9, **options: 0)
    assert any(broken_calls(then, library.signature(later))) == breaks


@pytest.mark.parametrize("commit", RECORDS)
def test_every_name_is_still_exported(commit):
    assert set(RECORDS[commit]["names"]) <= set(pc.__all__)
    assert [name for name in RECORDS[commit]["names"] if not hasattr(pc, name)] == []


def test_errors_and_warnings_are_caught_as_before():
    assert issubclass(pc.InputError, ValueError)
    assert issubclass(pc.ConvergenceWarning, pc.CycleWarning)
    assert issubclass(pc.CycleWarning, UserWarning)


@pytest.mark.parametrize(*each(lambda release: RECORDS[release.commit]["signatures"]))
def test_every_call_still_fits(release, name):
    then = RECORDS[release.commit]["signatures"][name]
    assert list(broken_calls(then, library.public_signature(name))) == []


@pytest.mark.parametrize(*each(lambda release: release.models))
def test_a_model_keeps_its_priors_and_its_pymc_variables(release, name):
    assert_unchanged(RECORDS[release.commit]["models"][name], library.model(release.models[name]))


@pytest.mark.parametrize(*each(lambda release: release.results))
def test_results_keep_their_columns_and_methods(release, name):
    then, now = dict(RECORDS[release.commit]["results"][name]), release.results[name]()
    for method, arguments in then.pop("signatures", {}).items():
        assert list(broken_calls(arguments, now["signatures"][method])) == [], method
    assert_unchanged(then, now)
