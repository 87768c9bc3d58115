"""A GBFS feed on this machine, whose answers a test writes beforehand."""

import json
import threading
from collections import namedtuple
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

Reply = namedtuple("Reply", "body status headers", defaults=(b"", 200, {}))

NOON = 1712577600  # 2024-04-08 12:00 UTC


def status_feed(bikes=(3, 0), updated=NOON, ttl=0, ids=("a", "b"), **more):
    stations = [
        {"station_id": s, "num_bikes_available": n, "num_docks_available": 10 - n}
        | {"is_installed": 1, "is_renting": 1, "last_reported": NOON - 5, **more}
        for s, n in zip(ids, bikes, strict=True)
    ]
    return {"last_updated": updated, "ttl": ttl, "data": {"stations": stations}}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        replies = self.server.replies.get(self.path, [Reply(status=404)])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        with suppress(ConnectionError):
            if callable(reply):
                reply(self)
            else:
                self.answer(
                    reply if isinstance(reply, Reply) else Reply(json.dumps(reply).encode())
                )

    def answer(self, reply):
        self.send_response(reply.status)
        for name, value in reply.headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body)

    def log_message(self, *_):
        pass


@contextmanager
def feed_server():
    """Serve ``server.replies[path]`` in turn, and the last of them from then on."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.replies, server.requests = {}, []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
