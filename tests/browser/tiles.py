"""A tile server on the loopback address, whose tiles are a grid of made-up streets."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

_TILE = b"""<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256">
<path d="M0 0h256v256H0z" fill="#e6e1d8"/><path d="M140 20h80v60h-80z" fill="#b9dfa5"/>
<path d="M0 10h256M0 90h256M0 170h256M50 0v256M130 0v256M230 0v256" stroke="#fff" stroke-width="5"/>
<path d="M0 0L256 256" stroke="#f6c98b" stroke-width="6"/></svg>"""


class _Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers["Referer"]))
        if self.server.broken:
            self.send_error(503)
            return
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(_TILE)

    def log_message(self, *_):
        """Keep quiet."""


@contextmanager
def tile_server():
    """Yield a server with its ``address`` and its ``requests`` so far. It can be ``broken``."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Tiles) as server:
        server.origin = f"http://127.0.0.1:{server.server_port}"
        server.address = server.origin + "/{z}/{x}/{y}"
        server.requests, server.broken = [], False
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
