import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from pymc_cycle import TrendCycleModel
from pymc_cycle.advice import Option, Phrase, for_commands, percent
from pymc_cycle.analysis.changes import _phase_words
from pymc_cycle.analysis.diagnosis import NO_CYCLE_PROBABILITY
from pymc_cycle.evaluation.selection import Selection
from pymc_cycle.models.findings import Diagnosis, Finding
from pymc_cycle.models.paper.priors import Priors
from pymc_cycle.report.about import About
from pymc_cycle.report.contents import gather
from pymc_cycle.report.cycles import last_turn, next_turn
from pymc_cycle.report.doubts import lesser
from pymc_cycle.report.numbers import GROWTH, Scale
from pymc_cycle.report.reading import read
from tests.analysis.fits import LEVEL, SINE, TWO, series
from tests.joint.economies import at_prior_draws, economy
from tests.report.fits import level_fit, whole_fit


@pytest.fixture(scope="module")
def sine():
    # Date 78 lies between the trough at 76 and the crossing at 80. The peak at 84 is 2020Q4.
    return gather(whole_fit(SINE, y=series(SINE, n=78), sd=0.002))


def choose(fit, cycles, probability):
    columns = {"cycles": cycles, "model": "some", "log_evidence": np.log(probability)}
    return Selection(pd.DataFrame(columns | {"mc_error": 0.01, "probability": probability}), fit)


@pytest.mark.parametrize(
    ("shares", "plain"), [((0.3, 0.2, 0.3, 0.2), True), ((0.45, 0.45, 0.05, 0.05), False)]
)
def test_the_headline_says_when_the_data_cannot_tell(shares, plain):
    contents = gather(level_fit())
    contents.phases.iloc[-1] = shares * 2
    assert read(contents).headline.statement.startswith("The data cannot tell") == plain


def test_a_known_sine_is_read_correctly(sine):
    reading = read(sine)
    (cycle,) = reading.cycles
    assert str(reading.headline) == "In 2019Q2 the cycle is in recovery, with probability over 99%."
    assert cycle.length.startswith("4.0 years")
    assert cycle.next_turn.startswith("a peak around 2020Q4 (probability over 99%")
    assert cycle.last_turn.startswith("a trough in 2018Q4")
    assert cycle.reliable
    assert not reading.warning
    assert [row[0] for row in reading.outlook.rows] == ["2019Q3", "2020Q2", "2021Q2"]


def test_a_weak_cycle_qualifies_itself_and_the_sum():
    first, second, total = read(gather(whole_fit(TWO | {"q": [1.0, 0.001]}))).cycles
    assert first.reliable
    assert not second.reliable
    assert "Too weak" in second.caveat
    assert "cycle 2" in total.caveat


def test_the_headline_names_no_phase_when_every_cycle_is_weak():
    contents = gather(whole_fit(SINE | {"a": 0.01}))
    reading = read(contents)
    assert str(reading.headline).startswith("No reliable cycle. Too weak to tell from noise")
    assert "too weak" in contents.fit.present_phase().loc["total", "doubt"]
    assert not re.search(r"\w=|pc\.", " ".join(map(for_commands, reading.doubts)))


@pytest.mark.parametrize("code", ["stalled_phase", "racing_phase"])
def test_a_phase_at_the_wrong_speed_voids_the_reading(sine, code):
    finding = Finding(
        code, "It is off.", Phrase("Use ", Option("level", True), "."), None, "off", True
    )
    reading = read(replace(sine, diagnosis=Diagnosis(True, (finding,))))
    assert str(reading.headline).startswith("No reliable cycle")
    assert not reading.cycles[0].reliable
    assert [for_commands(doubt) for doubt in reading.doubts] == ["It is off. Use --level."]


def test_the_convergence_warning_comes_before_any_figure():
    text = str(read(gather(whole_fit(draws=20))))
    assert text.index("NOT CONVERGED") < text.index("Do not rely") < text.index("Cycle 1")
    assert "no check found a problem" not in text


def test_no_cycle_is_a_finding_only_after_a_comparison():
    fit = whole_fit({"omega": 1.0}, y=series(SINE))
    assert str(read(gather(fit)).headline).startswith("No cycle was fitted")
    chosen = read(gather(fit, selection=choose(fit, [0, 1], [0.9, 0.1])))
    assert str(chosen.headline).startswith("No cycle: ")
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
    values = 0.012345, -2.0, -0.04, 12345.67, np.nan
    assert [Scale()(x) for x in values] == ["0.0", "-2.0", "0.0", "12,345.7", "–"]
    assert [GROWTH(x) for x in (0.26, -0.01)] == ["+0.3%", "0.0%"]
    assert [Scale.to_show(step).decimals for step in (300, 1, 0.02)] == [0, 1, 3]


def test_a_level_is_read_as_a_gap_with_growth_and_recession():
    fit = level_fit()
    reading, y = (
        read(gather(fit, about=About(title="GDP", units="2000 = 100"))),
        fit.model.spec.data.series,
    )
    latest, gap, phase, recession = reading.facts
    growth = 100 * (y.iloc[-1] / y.iloc[-5] - 1)
    assert (
        str(latest)
        == f"Latest value, 2017Q2: {y.iloc[-1]:.1f} (2000 = 100); {growth:+.1f}% on a year earlier"
    )
    assert float(gap.value.rstrip("%")) == pytest.approx(3 * np.sin(2 * np.pi * 18.25 / 5), abs=0.7)
    assert "below its trend" in reading.headline.statement
    assert (phase.value, recession.units) == ("slowdown", "now")
    when = [row[0] for row in reading.outlook.rows]
    assert when == ["2017Q3, on the previous quarter", "2017, whole year", "2018, whole year"]


def test_a_weak_gap_is_shown_with_its_doubt_in_the_headline():
    weak = Finding("weak_cycle", "No evidence.", "Take care.", 1, "a description only", True)
    reading = read(replace(gather(level_fit()), diagnosis=Diagnosis(True, (weak,))))
    assert "below its trend" in reading.headline.statement
    assert reading.headline.caution == "A description only."


def test_every_finding_reaches_the_brief_without_its_flags(sine):
    advice = Phrase("Use ", Option("level", True), ".")
    found = [Finding(code, "Found.", advice) for code in ("outliers", "some_new_check")]
    found.append(Finding("large_shock", "Found.", advice, None, "one shock decides", True))
    reading = read(replace(sine, diagnosis=Diagnosis(True, tuple(found))))
    assert reading.headline.caution == "One shock decides."
    assert len(reading.plain_doubts) == 2
    assert "some new check" in reading.plain_doubts[1]
    assert len(reading.doubts) == 3


def test_phases_are_said_to_be_the_cycles_and_not_the_series():
    text = " ".join(str(read(gather(whole_fit(SINE | LEVEL)))).split())
    assert "The series also moves with the level and noise" in text
    assert "trend" not in text


def test_a_turn_at_the_last_date_is_the_news():
    contents = gather(whole_fit(SINE, y=series(SINE, n=76), sd=0.002))
    (cycle,) = read(contents).cycles
    assert cycle.phase == "slowdown"
    assert cycle.last_turn.startswith("a trough at the last date, 2018Q4")
    assert "The present fall is then at its end" in cycle.next_turn

    without = replace(contents.turns, chronology=contents.turns.chronology.query("turn == 'peak'"))
    assert last_turn(without, 1).endswith("a trough may have followed, most likely in 2018Q4")
    assert "fall" not in next_turn(contents.turns, 1, {"downturn": 0, "slowdown": 0.1})


def test_a_chosen_cycle_that_fails_the_checks_is_not_called_a_choice():
    fit = whole_fit(SINE | {"a": 0.01})
    contents = gather(fit, selection=choose(fit, [1, 0], [0.9, 0.1]))
    text = " ".join(str(read(replace(contents, next_command="try this"))).split())
    assert "Chose" not in text
    assert "does not show that there is a cycle" in text
    assert "try this" in text


def test_a_trough_at_the_last_date_is_not_followed_by_another():
    last = pd.Period("2009Q1")
    ahead = {"turn": "trough", "date": last + 2, "lower": last + 1, "upper": last + 9}
    turns = SimpleNamespace(
        chronology=pd.DataFrame([{"cycle": 1, "turn": "trough", "date": last}]),
        next_turn=pd.DataFrame([ahead | {"probability": 0.64}], index=[1]),
        probabilities=pd.DataFrame(index=[last]),
    )
    assert next_turn(turns, 1, {}).startswith("that trough, if it comes later: around 2009Q3")


def test_an_update_calls_no_phase_that_the_brief_left_unclear():
    columns = {"date": "2008Q3", "phase": "slowdown", "probability": [0.46, 0.63, 0.63]}
    said = _phase_words(pd.DataFrame(columns, ["before", "revised", "now"]), 1)
    assert "was unclear (slowdown 46%) and now reads slowdown (63%)" in said


@pytest.mark.parametrize(("count", "words"), [(1, "one shock is"), (2, "a few shocks are")])
def test_one_outlier_is_not_a_few(count, words):
    found = Finding("outliers", "Found.", "", dates=("2009Q1", "2020Q2")[:count])
    assert lesser(Diagnosis(True, (found,)), 1)[0].startswith(words)


def test_the_later_date_of_an_annual_series_is_named():
    gdp = economy(years=30)[0]
    model = TrendCycleModel(gdp.groupby(gdp.index.asfreq("Y")).mean(), log=True)
    facts = read(gather(at_prior_draws(model, 20))).facts
    (chance,) = (x for x in facts if x.label == "Probability of recession")
    assert chance.detail.endswith("% in 2030")


def test_a_long_doubt_does_not_hide_the_printed_phase(monkeypatch):
    fit, doubt = whole_fit(), "a doubt that is long" * 5
    monkeypatch.setattr(type(fit), "_doubt", lambda *_: doubt)
    table = fit.present_phase()
    with pd.option_context("display.max_columns", 2):
        assert all(x in str(table) for x in (table["phase"].iloc[0], "probability", doubt))
