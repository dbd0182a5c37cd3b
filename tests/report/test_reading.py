import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pymc_cycle.advice import Option, Phrase, for_commands, percent
from pymc_cycle.analysis.diagnosis import NO_CYCLE_PROBABILITY
from pymc_cycle.evaluation.selection import Selection
from pymc_cycle.models.findings import Diagnosis, Finding
from pymc_cycle.models.paper.priors import Priors
from pymc_cycle.report.contents import gather
from pymc_cycle.report.reading import read
from pymc_cycle.report.wording import number
from tests.analysis.fits import SINE, TWO, series
from tests.report.fits import whole_fit


@pytest.fixture(scope="module")
def sine():
    # Date 78 lies between the trough at 76 and the crossing at 80. The peak at 84 is 2020Q4.
    return gather(whole_fit(SINE, y=series(SINE, n=78), sd=0.002))


def choose(fit, cycles, probability):
    columns = {"cycles": cycles, "model": "some", "log_evidence": np.log(probability)}
    return Selection(pd.DataFrame(columns | {"mc_error": 0.01, "probability": probability}), fit)


def test_a_known_sine_is_read_correctly(sine):
    reading = read(sine)
    (cycle,) = reading.cycles
    assert reading.headline == "At 2019Q2 the cycle is in recovery, with probability over 99%."
    assert cycle.length.startswith("4.0 years")
    assert cycle.next_turn.startswith("a peak (probability over 99%) around 2020Q4")
    assert cycle.reliable
    assert not reading.warning
    assert reading.outlook.startswith("Forecast for 2021Q2")


def test_a_weak_cycle_qualifies_itself_and_the_sum():
    first, second, total = read(gather(whole_fit(TWO | {"q": [1.0, 0.001]}))).cycles
    assert first.reliable
    assert not second.reliable
    assert "Too weak" in second.caveat
    assert "cycle 2" in total.caveat


def test_the_headline_names_no_phase_when_every_cycle_is_weak():
    contents = gather(whole_fit(SINE | {"a": 0.01}))
    reading = read(contents)
    assert reading.headline.startswith("No reliable cycle. Too weak to tell from noise")
    assert "too weak" in contents.fit.present_phase().loc["total", "doubt"]
    assert not re.search(r"\w=|pc\.", " ".join(map(for_commands, reading.doubts)))


@pytest.mark.parametrize("code", ["stalled_phase", "racing_phase"])
def test_a_phase_at_the_wrong_speed_voids_the_reading(sine, code):
    finding = Finding(
        code, "It is off.", Phrase("Use ", Option("level", True), "."), None, "off", True
    )
    reading = read(replace(sine, diagnosis=Diagnosis(True, (finding,))))
    assert reading.headline.startswith("No reliable cycle")
    assert not reading.cycles[0].reliable
    assert [for_commands(doubt) for doubt in reading.doubts] == ["It is off. Use --level."]


def test_the_convergence_warning_comes_before_any_figure():
    text = str(read(gather(whole_fit(draws=20))))
    assert text.index("NOT CONVERGED") < text.index("Provisionally") < text.index("Cycle 1")
    assert "no check found a problem" not in text


def test_no_cycle_is_a_finding_only_after_a_comparison():
    fit = whole_fit({"omega": 1.0}, y=series(SINE))
    assert read(gather(fit)).headline.startswith("No cycle was fitted")
    chosen = read(gather(fit, selection=choose(fit, [0, 1], [0.9, 0.1])))
    assert chosen.headline.startswith("No cycle: ")
    assert chosen.cycles == []


def test_a_close_contest_with_no_cycle_is_a_doubt():
    fit = whole_fit(SINE, sd=0.002, stats={"round_trips": 1})
    fit.idata["sample_stats"].attrs[NO_CYCLE_PROBABILITY] = 0.4
    reading = read(gather(fit))
    assert "without one have probability 40%" in reading.doubts[0]


def test_the_papers_priors_and_an_excluded_end_are_doubts():
    reading = read(gather(whole_fit(priors=Priors.paper(), exclude="2019Q4")))
    assert "an input, not a finding" in " ".join(reading.doubts)
    assert "extrapolation" in " ".join(reading.doubts)
    assert reading.sample.endswith("80 quarterly observations, 1 of them excluded")


def test_a_name_cannot_drive_the_terminal():
    assert "\x1b" not in str(read(gather(whole_fit(SINE, name="a\x1b[2Jb"))))


def test_numbers_in_words():
    assert [percent(p) for p in (0, 0.5, 0.994, 1)] == ["under 1%", "50%", "99%", "over 99%"]
    values = 0.012345, -2.0, 123.4, 12345.6, np.nan
    assert [number(x) for x in values] == ["0.0123", "-2.00", "123", "12,346", "–"]
