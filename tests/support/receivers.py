"""Servers on loopback that stand in for a webhook's receiver, or for ntfy."""

import json
import threading
from contextlib import suppress
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

LOOPBACK = "127.0.0.0/8"
HANG = "hang"


@dataclass(frozen=True)
class Received:
    path: str
    headers: Message
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def id(self):
        return self.headers["webhook-id"]


class Receiver:
    """Gives its `answers` in turn, and then 204.

    An answer is a status, a status with headers, raw bytes, or `HANG`: none until `release`.
    """

    def __init__(self, *answers, tls=None):
        self.answers = list(answers)
        self.requests = []
        self.accepted = []
        self._released = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.receiver = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.port = self._server.server_port
        self.url = f"http://127.0.0.1:{self.port}/hook"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.release()
        self._server.shutdown()
        self._server.server_close()

    def release(self):
        self._released.set()

    def answer(self, request):
        try:
            answer = self.answers.pop(0)
        except IndexError:
            answer = 204
            self.accepted.append(request)
        self.requests.append(request)
        if answer == HANG:
            self._released.wait()
            return b""
        if isinstance(answer, bytes):
            return answer
        status, headers = answer if isinstance(answer, tuple) else (answer, {})
        lines = [f"HTTP/1.0 {status} -", *(f"{k}: {v}" for k, v in headers.items()), "", ""]
        return "\r\n".join(lines).encode()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        answer = self.server.receiver.answer(Received(self.path, self.headers, body))
        with suppress(ConnectionError):
            self.wfile.write(answer)
