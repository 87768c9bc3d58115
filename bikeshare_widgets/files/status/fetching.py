"""Fetching one of a feed's files over HTTP, within limits of time and size."""

import http.client
import io
import time
import urllib.error
import urllib.request
import zlib
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote, urlsplit

from ...base.errors import InputError
from ..feeds import parse_feed
from ..limits import MIB

MAX_REPLY_BYTES = 64 * MIB
"""One reply, also once unpacked. New York's 2,000 stations take about 1 MiB."""

_HEADERS = {
    "User-Agent": "bikeshare-widgets",
    "Accept": "application/json",
    "Accept-Encoding": "gzip",
}
_GZIP = b"\x1f\x8b"


class FailedPoll(Exception):
    """A request brought nothing of use. The message says why, as the end of a sentence.

    ``status`` is HTTP's, if that was the cause, and ``retry_after`` the seconds it asked for.
    """

    def __init__(self, cause: str, status: int | None = None, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.status, self.retry_after = status, retry_after


def is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def fetch_feed(url: str, timeout: float) -> Any:
    """Return the JSON at an address, or raise `FailedPoll`."""
    deadline = time.monotonic() + timeout
    try:
        request = urllib.request.Request(quote(url, safe="%/:=&?~#+!$,;'@()*[]"), headers=_HEADERS)
        with _web_opener(deadline).open(request, timeout=timeout) as reply:
            content = _unpacked(_body(reply))
    except urllib.error.HTTPError as error:
        with error:
            meaning = http.client.responses.get(error.code, "an error")
            wait = _retry_after(error.headers.get("Retry-After", ""))
            raise FailedPoll(
                f"the server answered {error.code} ({meaning})", error.code, wait
            ) from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = error.reason if isinstance(error, urllib.error.URLError) else error
        if isinstance(cause, TimeoutError):
            raise FailedPoll(f"no whole answer came in {timeout:g} seconds") from None
        raise FailedPoll(f"the connection failed ({ascii(str(cause))[1:-1][:100]})") from None
    try:
        return parse_feed(content, "reply")
    except InputError:
        raise FailedPoll("the answer is cut off or is not JSON") from None


class _Punctual(io.RawIOBase):
    """A socket's timeout starts afresh with each byte, so a trickle would never meet it."""

    def __init__(self, stream: Any, deadline: float) -> None:
        self._stream, self._deadline = stream, deadline

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if time.monotonic() > self._deadline:
            raise TimeoutError
        return self._stream.readinto1(buffer)

    def close(self) -> None:
        self._stream.close()
        super().close()


def _web_opener(deadline: float) -> urllib.request.OpenerDirector:
    """Return an opener for HTTP and HTTPS alone. The usual one also follows a feed to a file."""

    class Reply(http.client.HTTPResponse):
        def begin(self) -> None:
            self.fp = io.BufferedReader(_Punctual(self.fp, deadline))
            super().begin()

    class Web(urllib.request.HTTPHandler, urllib.request.HTTPSHandler):
        def do_open(self, http_class: Any, req: Any, **options: Any) -> Any:
            connection: Any = type("Connection", (http_class,), {"response_class": Reply})
            return super().do_open(connection, req, **options)

    opener = urllib.request.OpenerDirector()
    for handler in (
        urllib.request.ProxyHandler,
        Web,
        urllib.request.HTTPRedirectHandler,
        urllib.request.HTTPDefaultErrorHandler,
        urllib.request.HTTPErrorProcessor,
        urllib.request.UnknownHandler,
    ):
        opener.add_handler(handler())
    return opener


def _body(reply: http.client.HTTPResponse) -> bytes:
    content = bytearray()
    while block := reply.read1(MIB):
        content += block
        _check_size(len(content))
    return bytes(content)


def _unpacked(content: bytes) -> bytes:
    if content.startswith(_GZIP):
        try:
            content = zlib.decompressobj(wbits=31).decompress(content, MAX_REPLY_BYTES + 1)
        except zlib.error:
            raise FailedPoll("the answer is damaged") from None
        _check_size(len(content))
    return content


def _check_size(size: int) -> None:
    if size > MAX_REPLY_BYTES:
        raise FailedPoll(f"the answer is over the limit of {MAX_REPLY_BYTES / MIB:g} MiB")


def _retry_after(header: str) -> float:
    """Return the seconds that a server asks for, as a number or as a date."""
    if header.strip().isdecimal():
        return float(header)
    try:
        return max(parsedate_to_datetime(header).timestamp() - time.time(), 0)
    except (ValueError, OverflowError):
        return 0
