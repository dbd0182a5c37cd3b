"""Results as plain data, and what counts as a change in them."""

import dataclasses
import json
import math
from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parents[1] / "fixtures" / "release_0.1"
# Room for another processor's rounding, and none for another formula.
TOLERANCE = 1e-6


def recorded(name, folder=FOLDER):
    return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))


def plain(value):
    """A value as JSON holds it. Labels keep their type, so cycle 1 differs from cycle "1"."""
    if isinstance(value, pd.DataFrame):
        columns = {repr(plain(label)): plain(column.tolist()) for label, column in value.items()}
        return {"index": plain(value.index), "columns": columns}
    if isinstance(value, pd.Series):
        return {"index": plain(value.index), "values": plain(value.tolist())}
    if isinstance(value, pd.Index):
        return {"names": list(value.names), "labels": plain(value.tolist())}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {"class": type(value).__name__} | plain(fields)
    if isinstance(value, pd.Period):
        return f"Period {value}"
    if value is None or pd.isna(value):
        return None
    if isinstance(value, float):
        return float(f"{value:.9g}") if math.isfinite(value) else str(value)
    return value


def layout(table):
    """The headings alone, for a table whose values depend on the sampler."""
    columns = {repr(plain(label)): True for label in table.columns}
    return {"index": list(table.index.names), "columns": columns}


def changes(then, now, where=""):
    """A line for each thing that was recorded and is gone or different. Additions are no change."""
    if isinstance(then, dict) and isinstance(now, dict):
        found = [f"{where}/{key} is gone" for key in then if key not in now]
        kept = [key for key in then if key in now]
        if where.endswith("/columns") and kept != [key for key in now if key in then]:
            found.append(f"{where} are in another order: {list(now)}")
        for key in kept:
            found += changes(then[key], now[key], f"{where}/{key}")
        return found
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        pairs = enumerate(zip(then, now, strict=True))
        return [line for i, pair in pairs for line in changes(*pair, f"{where}[{i}]")][:1]
    if isinstance(then, float) and isinstance(now, float | int):
        same = math.isclose(then, now, rel_tol=TOLERANCE, abs_tol=TOLERANCE / 100)
    else:
        same = then == now
    return [] if same else [f"{where} was {then!r} and is {now!r}"]


def assert_unchanged(then, now):
    found = changes(then, now)
    assert not found, "\n".join(found)
