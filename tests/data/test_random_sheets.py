"""Random series in random blocks and sheets come back on their own dates, never as another."""

import csv
import io
import random
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymc_cycle.data.reading import read_series, read_table
from pymc_cycle.errors import CycleWarning, InputError
from tests.data import saving

WORDS = "output orders jobs prices sales wages credit exports imports stocks rents hours permits"
NAMES = [f"{word} {place}" for word in WORDS.split() for place in ("north", "south", "east")]
DAYS = [
    lambda p: p.start_time.date(),
    lambda p: p.end_time.date(),
    lambda p: p.end_time.strftime("%d.%m.%Y"),
    lambda p: p.end_time.strftime("%m/%d/%Y"),
    lambda p: (p.end_time - pd.Timestamp("1899-12-30")).days,
    lambda p: int(p.start_time.strftime("%Y%m%d")),
]
SPELLINGS = {
    "Y": [str, lambda p: p.year, *DAYS],
    "Q": [str, lambda p: p.strftime("Q%q %Y"), lambda p: 10 * p.year + p.quarter, *DAYS],
    "M": [str, lambda p: p.strftime("%b %Y"), lambda p: round(p.year + p.month / 100, 2), *DAYS],
}


def table(rng, names, truth):
    """The rows of one table. Its series go into ``truth`` by name."""
    freq, n = rng.choice("MQY"), rng.randint(13, 30)
    index = pd.period_range(f"{rng.randint(1976, 2000)}-{rng.randint(1, 12)}", periods=n, freq=freq)
    shape = rng.choice(["down", "down", "down", "across", "long", "titled"])
    own = [names.pop() for _ in range(1 if shape == "titled" else rng.randint(1, 3))]
    columns = []
    for k, name in enumerate(own):
        centre, step = rng.choice([(0, 1), (100, 1), (2000, 9), (42000, 90)])
        walk = centre + np.cumsum([rng.gauss(0, step) for _ in index])
        y = pd.Series(walk.round(rng.choice([1, 2]) if step < 9 else rng.choice([0, 2])), index)
        if k and freq == "M" and rng.random() < 0.4:  # Quarters in one of their months.
            y = y[y.index.month % 3 == rng.randrange(3)]
            truth[name] = y.set_axis(y.index.asfreq("Q"))
        else:
            truth[name] = y = y.iloc[rng.choice([0, 0, 3]) : n - rng.choice([0, 0, 2])]
        columns.append([y.get(p, None) for p in index])
    dates = list(map(rng.choice(SPELLINGS[freq]), index))
    rows = [list(row) for row in zip(dates, *columns, strict=True)][:: rng.choice([1, 1, -1])]
    corner = rng.choice(["date", "Period", "when", None])
    if shape == "titled":
        return [[own[0]], ["Date", "PX_LAST"], *rows]
    if shape == "long":
        cells = [[name, row[0], row[k]] for k, name in enumerate(own, 1) for row in rows]
        rows = [["series", corner or "date", "value"], *cells]
    else:
        rows.insert(0, [corner, *own])
    if shape == "across":
        rows = [list(row) for row in zip(*rows, strict=True)]
    title = rng.choice([[], [], [[f"Table {len(names)}"]], [[f"Table {len(names)}"], []]])
    return title + rows + rng.choice([[], [], [["Source: an office"]]])


def sheet(rng, names, truth, depth=0):
    """Tables beside and above one another, with or without an empty line between them."""
    if depth == 2 or rng.random() < 0.2 + 0.4 * depth:
        return table(rng, names, truth)
    parts = [sheet(rng, names, truth, depth + 1) for _ in range(2)]
    if rng.random() < 0.5:
        return parts[0] + [[]] * rng.choice([1, 1, 2]) + parts[1]
    width = max(map(len, parts[0])) + rng.choice([1, 1, 2])
    parts[1] = [[]] * rng.choice([0, 0, 2]) + parts[1]
    left, right = (part + [[]] * (max(map(len, parts)) - len(part)) for part in parts)
    return [a + [None] * (width - len(a)) + b for a, b in zip(left, right, strict=True)]


def workbook(seed):
    """The bytes of a file, and its series."""
    rng, truth = random.Random(seed), {}
    names = rng.sample(NAMES, len(NAMES))
    sheets = [sheet(rng, names, truth) for _ in range(rng.choice([1, 1, 2]))]
    sheets = [rng.choice([[], [["Main indicators"], []]]) + rows for rows in sheets]
    if rng.random() < 0.15:
        return saving.xlsx(*sheets), truth
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for k, rows in enumerate(sheets):
            csv.writer(text := io.StringIO(), delimiter=rng.choice(",;\t")).writerows(rows)
            archive.writestr(f"{k}.csv", text.getvalue())
    return file.getvalue(), truth


def same(series, expected):
    return series.index.equals(expected.index) and np.allclose(series, expected, rtol=1e-12)


def outcomes(path, seed):
    """For each series "right", "refused" or "wrong". A table's series must all be true ones."""
    data, truth = workbook(seed)
    path.write_bytes(data)
    found = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CycleWarning)
        for name in random.Random(seed).sample(sorted(truth), min(3, len(truth))):
            try:
                found[name] = "right" if same(read_series(path, name), truth[name]) else "wrong"
            except InputError:
                found[name] = "refused"
        try:
            every = [y.dropna() for _, y in read_table(path).items()]
        except InputError:
            return found | {"table": "refused"}
    true = all(any(same(y, expected) for expected in truth.values()) for y in every)
    return found | {"table": "right" if true and len(every) == len(truth) else "wrong"}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("sheets") / "download"


@settings(max_examples=40)
@given(seed=st.integers(0, 2**32))
def test_each_series_comes_back_on_its_own_dates_or_is_refused(path, seed):
    assert "wrong" not in outcomes(path, seed).values()


def test_refusals_are_rare(path):
    results = [result for seed in range(15) for result in outcomes(path, seed).values()]
    assert results.count("right") > 0.95 * len(results)
