"""A web address in place of a file, served on loopback."""

import gzip
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import pymc_cycle as pc
from pymc_cycle.data.reading import files, grid

TEXT = b"date,gdp\n2020Q1,1\n2020Q2,2\n2020Q3,3\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        answer = self.server.answers.get(self.path.partition("?")[0], (404, b"<html>No"))
        status, body, *headers = answer if isinstance(answer, tuple) else (200, answer)
        try:
            if status:
                self.send_response(status)
                for header in headers:
                    self.send_header(*header)
                self.end_headers()
            if isinstance(body, bytes):
                self.wfile.write(body)
                return
            while not self.server.done.wait(0.01):  # An answer without end.
                self.wfile.write(body())
        except OSError:
            return

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.answers, server.done = [], {"/a.csv": TEXT}, threading.Event()
        server.root = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.done.set()
        server.shutdown()


def test_every_reader_takes_an_address_and_asks_once(server):
    book = Path(__file__).with_name("inputs") / "sheet_per_frequency.xlsx"
    server.answers |= {"/b%C3%BCro%20data": book.read_bytes(), "/gz": gzip.compress(TEXT)}
    assert pc.read_series(f"{server.root}/a.csv?id=GDP").tolist() == [1, 2, 3]
    assert pc.read_series(f"{server.root}/gz").tolist() == [1, 2, 3]
    assert list(pc.read_table(f"{server.root}/büro data")) == ["orders", "output"]
    assert pc.list_series(f"{server.root}/a.csv")["last_value"].tolist() == [3]
    assert server.requests == ["/a.csv?id=GDP", "/gz", "/b%C3%BCro%20data", "/a.csv"]


def test_a_redirection_is_followed_without_reading_its_body(server):
    server.answers["/moved"] = 302, lambda: b"x" * 100, ("Location", "/a.csv")
    assert pc.read_series(f"{server.root}/moved").tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (b"\n <!DOCTYPE html><title>Sign in</title>", "web page, not data.*download link"),
        (b"\xef\xbb\xbf<HTML><table><tr><td>2020<td>1", "web page"),
        (b'<?xml version="1.0"?>\n<html>', "web page"),
        ((404, b"gone"), "HTTP 404.*Check the address"),
        ((200, TEXT, ("Content-Length", "999")), "cut short"),
        ((302, b"", ("Location", "/x")), "HTTP 302"),
        ((200, lambda: b"1,2\n" * 500), "over the limit"),
        (gzip.compress(TEXT * 500), "when unpacked"),
        ((200, lambda: b"1"), "no answer in 0.3 s"),
        ((None, lambda: b"H"), "no answer in 0.3 s"),
    ],
)
def test_what_is_no_data_is_explained(server, monkeypatch, answer, message):
    monkeypatch.setattr(files, "DOWNLOAD_SECONDS", 0.3 if "no answer" in message else 30)
    for module in (files, grid):
        monkeypatch.setattr(module, "MAX_BYTES", 5000)
    server.answers["/x"] = answer
    with pytest.raises(pc.InputError, match=message):
        pc.read_series(f"{server.root}/x")


def test_keys_are_sent_and_never_shown(server):
    with pytest.raises(pc.InputError, match=r"id=GDP&api_key=\.\.\.: ") as caught:
        pc.read_series(f"{server.root}/absent?id=GDP&api_key=hush")
    assert server.requests == ["/absent?id=GDP&api_key=hush"]
    with pytest.raises(pc.InputError, match="password") as other:
        pc.read_series(server.root.replace("//", "//me:hush@"))
    assert "hush" not in f"{caught.value}{other.value}"


def test_no_other_kind_of_address_is_opened(server):
    ftp = server.root.replace("http", "ftp")
    with pytest.raises(pc.InputError, match="Only http and https"):
        pc.read_series(ftp)
    server.answers["/x"] = 302, b"", ("Location", ftp)
    with pytest.raises(pc.InputError, match="unknown url type: ftp"):
        pc.read_series(f"{server.root}/x")
