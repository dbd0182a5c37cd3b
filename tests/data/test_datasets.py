import json
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from statsmodels.datasets import macrodata

from pymc_cycle.data import datasets
from pymc_cycle.errors import CycleWarning, InputError

TIMES = {"2019-Q3": 0, "2019-Q4": 1, "2020-Q1": 2, "2020-Q2": 3, "2020-Q3": 4}
ANSWER = {
    "version": "2.0",
    "id": ["freq", "unit", "s_adj", "na_item", "geo", "time"],
    "size": [1, 1, 1, 1, 1, 5],
    "dimension": {"time": {"category": {"index": TIMES}}},
    "value": {"4": -1.5, "1": 3.8, "2": 2.1},
}


def test_us_series():
    levels = macrodata.load_pandas().data["realgdp"].to_numpy()
    y = datasets.us_gdp()
    assert (str(y.index[0]), str(y.index[-1])) == ("1960Q1", "2009Q3")
    np.testing.assert_allclose(y, 100 * (levels[4:] / levels[:-4] - 1))
    np.testing.assert_allclose(
        datasets.us_macro("realgdp", "period"), 100 * np.diff(levels) / levels[:-1]
    )
    with pytest.raises(InputError, match="realgdp"):
        datasets.us_macro("gdp")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.server.status is None:
            self.server.done.wait()
            return
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(self.server.body.encode())

    def log_message(self, *args):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.body = [], 200, json.dumps(ANSWER)
        server.done = threading.Event()
        fixed = {"base_url": f"http://127.0.0.1:{server.server_port}", "cache_dir": tmp_path}
        server.get = lambda country="PL", **kw: datasets.eurostat_gdp(country, **fixed | kw)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.done.set()
        server.shutdown()


@pytest.mark.parametrize("value", [ANSWER["value"], [None, 3.8, 2.1, None, -1.5]])
def test_request_and_answer(server, value):
    server.body = json.dumps(ANSWER | {"value": value})
    y = server.get("pl")
    assert y.index.astype(str).tolist() == ["2019Q4", "2020Q1", "2020Q2", "2020Q3"]
    np.testing.assert_array_equal(y, [3.8, 2.1, np.nan, -1.5])
    url = urlsplit(server.requests[0])
    assert url.path == "/statistics/1.0/data/namq_10_gdp"
    wanted = {"geo": "PL", "unit": "CLV_PCH_SM", "s_adj": "NSA", "na_item": "B1GQ"}
    assert wanted.items() <= dict(parse_qsl(url.query)).items()


def test_cache(server, tmp_path):
    first = server.get()
    assert server.get().equals(first) and len(server.requests) == 1
    server.get(refresh=True)
    (copy,) = tmp_path.iterdir()
    copy.write_text("{")
    assert server.get().equals(first) and len(server.requests) == 3
    os.utime(copy, (1e9, 1e9))
    server.status = 503
    with pytest.warns(CycleWarning, match="copy saved on 2001"):
        assert server.get().equals(first)
    server.status = 200
    with pytest.warns(CycleWarning, match="could not be cached"):
        assert server.get(cache_dir=copy).equals(first)


@pytest.mark.parametrize(
    ("status", "body", "message"),
    [
        (
            400,
            '{"error": [{"label": "INVALID_QUERY_DIMENSION_VALUE: GEO=PL"}]}',
            "GEO=PL.*the code",
        ),
        (
            400,
            '{"error": {"label": "UNIT=CLV_PCH_SM is not allowed"}}',
            "not allowed(?!.*the code)",
        ),
        (404, "<h1>No such page</h1>", "HTTP 404: 'No such page'.*base_url"),
        (200, json.dumps(ANSWER | {"value": {}}), "Check the code"),
        (500, "", "HTTP 500"),
        (200, "<html>", "not the quarterly series"),
        (200, json.dumps(ANSWER | {"size": [1, 2, 1, 1, 1, 5]}), "not the quarterly series"),
        (None, "", "no answer in 0.2 s.*offline"),
    ],
)
def test_failures_are_explained_and_not_cached(server, tmp_path, status, body, message):
    server.status, server.body = status, body
    with pytest.raises(InputError, match=message):
        server.get(timeout=30 if status else 0.2)
    assert not list(tmp_path.iterdir())


def test_the_cache_folder_may_start_at_home(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    server.get(cache_dir="~/x")
    assert [path.parent for path in tmp_path.rglob("*.json")] == [tmp_path / "home" / "x"]


def test_offline(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=r"cannot be reached.*offline"):
        server.get()


def test_a_bad_country_is_refused_before_any_request(server):
    with pytest.raises(InputError, match="country code"):
        server.get("Poland")
    assert not server.requests
