"""Download real GDP growth from Eurostat's statistics API, and keep a copy."""

import contextlib
import datetime
import hashlib
import json
import os
import re
import time
import urllib.parse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import platformdirs

from pymc_cycle.atomic import replacing
from pymc_cycle.data.calendar import Dates
from pymc_cycle.data.dates import parse_date
from pymc_cycle.data.download import DownloadError, download
from pymc_cycle.data.frequency import fill_gaps
from pymc_cycle.errors import CycleWarning, InputError

BASE_URL = "https://ec.europa.eu/eurostat/api/dissemination"
# Unadjusted chain-linked GDP, as a percentage change on the same quarter a year earlier.
_FILTERS = {"freq": "Q", "unit": "CLV_PCH_SM", "s_adj": "NSA", "na_item": "B1GQ"}
_MAX_BYTES = 5_000_000
_FRESH_SECONDS = 24 * 3600


def eurostat_gdp(
    country: str,
    *,
    refresh: bool = False,
    timeout: float = 30.0,
    cache_dir: str | os.PathLike[str] | None = None,
    base_url: str = BASE_URL,
) -> pd.Series:
    """Growth of a country's real GDP on a year earlier, in percent, from Eurostat.

    The series is ``namq_10_gdp``, unadjusted, in today's vintage, which differs from the
    paper's. The download is tested against a local server only, not the live service.

    Parameters
    ----------
    country : str
        Eurostat's code, such as "PL", "DE", "EL" or "EA20".
    refresh : bool
        Download even if the cached copy is less than a day old.
    timeout : float
        Seconds to wait for the service.
    cache_dir : str or path, optional
        Where copies are kept: by default ``pymc-cycle`` in the user's cache folder.
    base_url : str
        The root of the API, for a mirror.

    Returns
    -------
    pandas.Series
        Quarterly, with a PeriodIndex.

    Raises
    ------
    InputError
        If the country is unknown, or the service fails and there is no cached copy. An old copy
        is returned with a warning.
    """
    if not isinstance(country, str) or not re.fullmatch(r"[A-Za-z]{2}[0-9_]{0,8}", country):
        raise InputError(f'{country!r} is not a Eurostat country code. Give one like "PL".')
    if not base_url.startswith(("http://", "https://")):
        raise InputError(f"base_url must start with https:// or http://, not {base_url!r}.")
    if not 0 < timeout < np.inf:
        raise InputError(f"timeout must be a positive number of seconds, not {timeout!r}.")
    country = {"GR": "EL", "GB": "UK"}.get(country.upper(), country.upper())
    query = urllib.parse.urlencode({"format": "JSON", "lang": "EN", **_FILTERS, "geo": country})
    url = f"{base_url.rstrip('/')}/statistics/1.0/data/namq_10_gdp?{query}"
    folder = platformdirs.user_cache_path("pymc-cycle", appauthor=False)
    if cache_dir:
        folder = Path(os.path.expanduser(cache_dir))  # noqa: PTH111 (Path's own raises on "~x")
    copy = folder / f"gdp-{country}-{hashlib.sha256(url.encode()).hexdigest()[:12]}.json"
    cached, saved = None, 0.0
    with contextlib.suppress(OSError, InputError):  # A missing or damaged copy is replaced.
        cached, saved = _parse(copy.read_bytes(), country), copy.stat().st_mtime
    if cached is not None and not refresh and time.time() - saved < _FRESH_SECONDS:
        return cached
    try:
        body = _download(url, timeout, country)
        series = _parse(body, country)
    except InputError as error:
        if cached is None or refresh:
            raise
        day = datetime.date.fromtimestamp(saved)
        warnings.warn(f"Using the copy saved on {day}. {error}", CycleWarning, stacklevel=2)
        return cached
    _store(copy, body)
    return series


def _download(url: str, timeout: float, country: str) -> bytes:
    try:
        return download(url, timeout, _MAX_BYTES)
    except DownloadError as error:
        if error.status:
            raise _refused(error.status, error.said, country) from error
        raise InputError(
            f"Eurostat cannot be reached ({error}). If you are offline, use datasets.us_gdp(), "
            "or download namq_10_gdp elsewhere and open it with read_series."
        ) from error


def _refused(status: int, said: str, country: str) -> InputError:
    """Pass on Eurostat's own words, and blame the country only if they do."""
    labels = re.findall(r'"(?:label|message)"\s*:\s*"((?:[^"\\]|\\.)*)"', said)
    said = " ".join((" ".join(labels) or re.sub(r"<[^>]*>|[{}]", " ", said)).split())[:300]
    answer = f"Eurostat answered with HTTP {status}" + (f": {said!r}." if said else ".")
    if status not in (400, 404):
        return InputError(f"{answer} Try again later.")
    if re.search(rf"(?i:\bgeo\b)|\b{country}\b", said):
        return InputError(f"{answer} {_unknown(country)}")
    return InputError(
        f"{answer} The service or its table may have changed, or base_url may be wrong. "
        "Download namq_10_gdp in a browser and open it with read_series."
    )


def _unknown(country: str) -> InputError:
    return InputError(
        f'Eurostat has no quarterly GDP growth for {country!r}. Check the code: "PL", "DE" and '
        '"EA20" are examples.'
    )


def _parse(body: bytes, country: str) -> pd.Series:
    """Read JSON-stat 2.0 in which only time varies, so a value's position is its time's."""
    try:
        answer = json.loads(body)
        values = answer["value"]
        values = dict(enumerate(values)) if isinstance(values, list) else values
        values = {int(k): float(value) for k, value in values.items() if value is not None}
        times = answer["dimension"]["time"]["category"]["index"]
        times = {t: k for k, t in enumerate(times)} if isinstance(times, list) else times
        stamps = [s for s in map(parse_date, times) if s and s.kind == "Q"]
        numbers = [values.get(k, np.nan) for k in times.values()]
        if values and not len(set(stamps)) == len(times) == np.prod(answer["size"]):
            raise ValueError("not one quarterly series")
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            "Eurostat's answer is not the quarterly series that was asked for. Try again later, "
            "or download namq_10_gdp in a browser and open it with read_series."
        ) from error
    if np.isnan(numbers).all():
        raise _unknown(country)
    index = Dates.of(stamps).as_index()
    return fill_gaps(pd.Series(numbers, index, name=f"{country} real GDP growth"))


def _store(copy: Path, body: bytes) -> None:
    try:
        copy.parent.mkdir(parents=True, exist_ok=True)
        with replacing(copy) as partial:
            partial.write_bytes(body)
    except (OSError, InputError) as error:
        warnings.warn(
            f"The download could not be cached ({error}). Set cache_dir to a writable folder.",
            CycleWarning,
            stacklevel=3,
        )
