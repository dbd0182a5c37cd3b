"""Fetch one http or https address, within limits of size and time."""

import contextlib
import http.client
import re
import threading
import time
import urllib.error
import urllib.parse
import urllib.request
from concurrent.futures import Future

_SECRET = re.compile(
    r"(?<=://)[^/?#]*(?=@)|([?&][^=&]*(?:key|token|secret|sig|pass|auth|credential)[^=&]*=)[^&#]*",
    re.IGNORECASE,
)


class DownloadError(Exception):
    """Why nothing came. If the server refused, ``status`` and ``said`` are its answer."""

    def __init__(self, cause: object, status: int = 0, said: str = "") -> None:
        super().__init__(cause)
        self.status, self.said = status, said


def is_address(name: object) -> bool:
    """Whether a file's name is a web address."""
    return isinstance(name, str) and name.lstrip().lower().startswith(("http://", "https://"))


def without_secrets(address: str) -> str:
    """An address that may be shown and saved: its keys and passwords are left out."""
    return _SECRET.sub(lambda secret: f"{secret[1] or ''}...", address)


def download(address: str, timeout: float, limit: int) -> bytes:
    """The body of the answer, cut off a little past ``limit`` bytes."""
    deadline = time.monotonic() + timeout
    result: Future[bytes] = Future()

    def work() -> None:
        try:
            result.set_result(_fetch(address, timeout, deadline, limit))
        except Exception as error:
            result.set_exception(error)

    # A socket's time-out covers neither the search for the host nor an answer that trickles.
    threading.Thread(target=work, daemon=True).start()
    try:
        return result.result(timeout)
    except (OSError, ValueError, http.client.HTTPException) as error:
        reason = getattr(error, "reason", error)
        late = isinstance(reason, TimeoutError)
        raise DownloadError(f"no answer in {timeout:g} s" if late else reason) from error


def _fetch(address: str, timeout: float, deadline: float, limit: int) -> bytes:
    if "@" in urllib.parse.urlsplit(address).netloc:
        raise DownloadError("an address cannot hold a user name or a password")
    address = urllib.parse.quote(address.strip(), safe="%/:=&?~#+!$,;'@()*[]")
    request = urllib.request.Request(address, headers={"User-Agent": "pymc-cycle"})
    body = bytearray()
    try:
        with _opener().open(request, timeout=timeout) as response:
            while len(body) <= limit and (chunk := response.read1(1 << 16)):
                body += chunk
                if time.monotonic() > deadline:
                    raise TimeoutError
            if len(body) <= limit and response.length:
                raise DownloadError("the answer was cut short")
    except urllib.error.HTTPError as error:
        said = ""
        with contextlib.suppress(OSError, ValueError, http.client.HTTPException), error:
            said = error.read1(1 << 14).decode(errors="replace")
        raise DownloadError(f"HTTP {error.code}", error.code, said) from error
    return bytes(body)


class _Redirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, request, body, *answer):  # type: ignore[no-untyped-def]
        body.close()  # urllib would read it to its end, with no limit.
        return super().redirect_request(request, body, *answer)


def _opener() -> urllib.request.OpenerDirector:
    """urllib's own would also follow a redirection to an FTP server."""
    opener = urllib.request.OpenerDirector()
    for handler in (
        *(urllib.request.ProxyHandler, urllib.request.HTTPHandler, urllib.request.HTTPSHandler),
        *(_Redirects, urllib.request.HTTPErrorProcessor, urllib.request.UnknownHandler),
        urllib.request.HTTPDefaultErrorHandler,
    ):
        opener.add_handler(handler())
    return opener
