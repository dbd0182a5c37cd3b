"""The dating rules, against a plain implementation that takes one path and one turn at a time."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from pymc_cycle.analysis.dating import classical_turns, falling
from pymc_cycle.analysis.recessions import turns_of

RULES = st.sampled_from([(1, 1, 2), (4, 2, 5), (12, 5, 15)])
# Whole steps make ties, and a drift makes the short dips that once left a recession open.
PATHS = st.builds(
    lambda seed, drift, whole: np.cumsum(
        np.round(drift + np.random.default_rng(seed).standard_t(3, (6, 70)), 0 if whole else 9), 1
    ),
    st.integers(0, 2**32),
    st.sampled_from([-0.3, 0, 0.3, 1]),
    st.booleans(),
)


def plain_turns(y, phase, cycle):
    """(date, 1) for each peak, and (date, -1) for each trough."""
    turns = [
        (t, kind)
        for t in range(phase, len(y) - phase)
        for kind in (1, -1)
        if kind * y[t] == max(kind * y[t - phase : t + phase + 1]) and kind * y[t] > kind * y[t - 1]
    ]
    while True:
        kept = []
        for t, kind in turns:
            if not kept or kept[-1][1] != kind:
                kept.append((t, kind))
            elif kind * y[t] > kind * y[kept[-1][0]]:
                kept[-1] = t, kind
        ends = [t for t, _ in kept[1:]] + [len(y)]
        passed = [i for i, (t, kind) in enumerate(kept) if kind == 1 and max(y[t : ends[i]]) > y[t]]
        turns = [turn for i, turn in enumerate(kept) if i not in passed and i - 1 not in passed]
        for i, (t, kind) in enumerate(turns):
            if i > 0 and t - turns[i - 1][0] < phase:
                gone = i
            elif i > 1 and t - turns[i - 2][0] < cycle:
                gone = i - 2 if kind * y[turns[i - 2][0]] < kind * y[t] else i
            else:
                continue
            lost = {0: (0, 1), len(turns) - 1: (gone, gone - 1)}.get(gone, (gone,))
            turns = [turn for j, turn in enumerate(turns) if j not in lost]
            break
        else:
            return turns


@settings(max_examples=150)
@given(PATHS, RULES)
def test_the_turns_are_those_of_the_plain_rules(paths, rules):
    year, phase, cycle = rules
    for path, marks in zip(paths, classical_turns(paths, year), strict=True):
        assert [(t, marks[t]) for t in np.flatnonzero(marks)] == plain_turns(path, phase, cycle)


@settings(max_examples=150)
@given(PATHS, RULES)
def test_a_recession_holds_no_date_above_its_peak(paths, rules):
    for path, falls in zip(paths, falling(turns_of(paths, rules[0])), strict=True):
        assert not falls[0]
        for t in np.flatnonzero(falls):
            assert path[t] <= path[np.flatnonzero(~falls[:t])[-1]]
