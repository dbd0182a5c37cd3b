import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pymc_cycle.analysis.dating import mark_turns, mean_swings
from tests.analysis.fits import SINE, TWO, make_fit, series


def slow_marks(path, window):
    turns = []
    for t in range(window, len(path) - window):
        for kind in (1, -1):
            if kind * path[t] < (kind * path[t - window : t + window + 1]).max():
                continue
            if not turns or turns[-1][1] != kind:
                turns.append((t, kind))
            elif kind * path[t] > kind * path[turns[-1][0]]:
                turns[-1] = t, kind
    marks = np.zeros(len(path))
    for t, kind in turns:
        marks[t] = kind
    return marks


def test_dating_rule_matches_a_plain_loop():
    rng = np.random.default_rng(0)
    paths, windows = rng.normal(size=(60, 70)).cumsum(axis=1), rng.integers(1, 7, 60)
    expected = [slow_marks(*pair) for pair in zip(paths, windows, strict=True)]
    np.testing.assert_array_equal(mark_turns(paths, windows), expected)


def test_flat_path_has_no_turns_or_swings():
    marks = mark_turns(np.zeros((2, 20)), np.array([2, 3]))
    assert not marks.any()
    assert np.isnan(mean_swings(marks)).all()


def test_turns_of_a_sine_with_a_normal_shift():
    y = series(SINE)
    turns = make_fit(y, SINE, sd={"p": 1.0}, draws=2000).turning_points(0.9)
    distance = (np.arange(1, 81) - 4 + 8) % 16 - 8
    expected = stats.norm.cdf(distance + 0.5) - stats.norm.cdf(distance - 0.5)
    np.testing.assert_allclose(turns.probabilities[1]["peak"], expected, atol=0.02)

    rows = turns.chronology[turns.chronology["cycle"] == 1]
    assert rows["turn"].tolist() == ["peak", "trough"] * 5
    assert rows["date"].tolist() == list(y.index[3::8])
    assert rows["lower"].tolist() == list(y.index[1::8])
    assert rows["upper"].tolist() == list(y.index[5::8])
    assert rows["probability"].min() > 0.99

    np.testing.assert_allclose(turns.durations["median"], 2)
    assert turns.asymmetry[1] == 0.5
    dates = [pd.Period(date) for date in ("2020Q4", "2020Q2", "2021Q2")]
    assert turns.next_turn.loc[1].tolist() == ["peak", *dates, pytest.approx(1, abs=0.01), 1.0]
    assert "2020Q4" in repr(turns)


@pytest.mark.parametrize("sign", [1, -1])
def test_harmonic_makes_the_sum_asymmetric(sign):
    values = SINE | {"a": 1.0, "q": [1, sign * 3], "lam": [np.pi / 6, np.pi / 12], "p": [0, 0]}
    grid = np.arange(24)
    wave = np.sin(grid * np.pi / 6) + sign * 3 * np.sin(grid * np.pi / 12)
    upswing = (wave.argmax() - wave.argmin()) % 24
    turns = make_fit(series(values, start=None), values).turning_points()
    assert turns.durations.loc["total", "median"].tolist() == [upswing, 24 - upswing]
    assert turns.asymmetry.to_dict() == {1: 0.5, 2: 0.5, "total": float(upswing > 12)}
    assert turns.unit == "observations"


def test_cycle_longer_than_the_sample_has_no_swings():
    values = SINE | {"lam": [np.pi / 40]}
    turns = make_fit(series(values, n=16), values).turning_points()
    assert turns.chronology.empty
    assert turns.durations.isna().all(axis=None)
    assert turns.next_turn.loc[1, ["turn", "wait"]].tolist() == ["peak", 1.0]
    assert "No turn" in repr(turns)


def test_next_turn_interval_covers_what_happens():
    hits = []
    for seed in range(30):
        y = series(TWO, n=100, seed=seed)
        later = make_fit(y, TWO, draws=1).turning_points().probabilities[1]
        turn = make_fit(y.iloc[: 40 + seed], TWO, draws=100).turning_points(0.9).next_turn.loc[1]
        actual = later[turn["turn"]].iloc[40 + seed :].idxmax()
        hits.append(turn["lower"] <= actual <= turn["upper"])
    assert np.mean(hits) >= 0.75
