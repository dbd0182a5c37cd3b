import re
import sys
import threading
from types import SimpleNamespace

import pytest
from rich.console import Console

from pymc_cycle.sampling import progress


def test_a_log_is_told_how_far_along_long_work_is(monkeypatch):
    text, told = [], threading.Event()

    def write(words):
        text.append(words)
        if "25%" in words:
            told.set()

    log = SimpleNamespace(write=write, flush=lambda: None, isatty=lambda: False)
    monkeypatch.setattr(sys, "stderr", log)
    monkeypatch.setattr(progress, "FIRST_WAIT", 0.001)
    with progress.progress_bar("Starting", None, True) as update:
        update(description="Sampling", total=8, completed=2)
        assert told.wait(30)
    assert re.fullmatch(r"  Sampling: 25% after \d+ s", "".join(text).splitlines()[-1])


@pytest.mark.parametrize(("show", "wait"), [(True, 60), (False, 0)])
def test_quick_or_quiet_work_leaves_nothing(monkeypatch, capsys, show, wait):
    monkeypatch.setattr(progress, "FIRST_WAIT", wait)
    with progress.progress_bar("Sampling", 2, show) as update:
        update(advance=1)
    assert capsys.readouterr() == ("", "")


def test_a_notebook_gets_a_bar_that_is_cleared(monkeypatch):
    shown = []
    handle = SimpleNamespace(update=lambda data, raw: shown.append(data))
    notebook = SimpleNamespace(display=lambda *_, **__: handle)
    monkeypatch.setitem(sys.modules, "IPython.display", notebook)
    monkeypatch.setattr(progress, "Console", lambda **_: Console(force_jupyter=True))
    with progress.progress_bar("Starting", None, True) as update:
        update(description="<b>", total=4, completed=3)
    assert 'value="75"></progress> &lt;b&gt;: 75%' in shown[0]["text/html"]
    assert shown[-1] == {"text/plain": ""}
