"""HTTP: the page's files, and a POST for each of its actions.

The page itself is `/?token=TOKEN`. All else is under `/TOKEN/`, so that the relative addresses in
its modules carry the token too.
"""

import sys
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib.resources import files
from socketserver import ThreadingTCPServer
from typing import Any
from urllib.parse import parse_qsl

from pydantic import ValidationError
from pydantic_core import from_json, to_json

from pixrs.app import limits
from pixrs.app.actions import ACTIONS, UPLOADS
from pixrs.app.desk import Desk
from pixrs.app.fitter import in_words
from pixrs.app.guard import HEADERS, HOST, Guard
from pixrs.support.confinement import confined
from pixrs.support.errors import PixrsError, SpecError

_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_LAST_PORT = 2**16 - 1


class Server(ThreadingTCPServer):
    """A thread for each request, since most of them compute."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # There it would let two programs share a port.
    request_queue_size = 64

    def __init__(self, desk: Desk, port: int = 0) -> None:
        if port > _LAST_PORT:
            raise SpecError(f"--port: there are no ports above {_LAST_PORT}")
        self.desk = desk
        try:
            super().__init__((HOST, port), _Handler)
        except OSError as error:
            mend = "choose another with --port, or leave that out"
            raise SpecError(f"cannot listen on port {port}: {error.strerror}; {mend}") from None
        self.guard = Guard(self.server_address[1])
        self.page = {f.name: f.read_bytes() for f in (files(__package__) / "page").iterdir()}
        self.page["index.html"] = self.page["index.html"].replace(
            b"TOKEN", self.guard.token.encode()
        )
        desk.fitter.start()

    def server_close(self) -> None:
        super().server_close()
        self.desk.fitter.close()


class _RefusalError(Exception):
    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(message)
        self.status = status


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 60  # seconds for which a connection may say nothing
    disable_nagle_algorithm = True

    def handle(self) -> None:
        with suppress(ConnectionError):  # A page that is reloaded hangs up.
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        """Addresses hold the token, so none is logged."""

    def do_GET(self) -> None:
        try:
            kind, body = self._answer()
        except _RefusalError as refusal:
            self._send(refusal.status, "text/plain", str(refusal).encode(errors="replace"))
        else:
            self._send(HTTPStatus.OK, kind, body)

    do_POST = do_PUT = do_DELETE = do_PATCH = do_HEAD = do_OPTIONS = do_GET

    def _answer(self) -> tuple[str, bytes]:
        path, _, query = self.path.partition("?")
        keys = dict(parse_qsl(query))
        token, _, name = path.removeprefix("/").partition("/")
        if path == "/":
            token, name = keys.get("token", ""), "index.html"
        if objection := self.server.guard.objection(self.headers, token):
            raise _RefusalError(HTTPStatus.FORBIDDEN, objection)
        if self.command == "GET" and name in self.server.page:
            return _TYPES.get(name.rpartition(".")[2], "text/plain"), self.server.page[name]
        if self.command == "POST" and name in UPLOADS:
            data = self._body(limits.MAX_UPLOAD_BYTES)
            return self._act(UPLOADS[name], {"name": keys.get("name", ""), "data": data})
        if self.command == "POST" and name in ACTIONS:
            return self._act(ACTIONS[name], self._json())
        raise _RefusalError(HTTPStatus.NOT_FOUND, "There is no such page.")

    def _act(self, action: Any, arguments: dict[str, Any]) -> tuple[str, bytes]:
        desk = self.server.desk
        try:
            with confined(desk.named_files):
                return "application/json", to_json(action(desk, **arguments), inf_nan_mode="null")
        except ValidationError as error:
            fault = error.errors()[0]
            message = f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}"
            raise _RefusalError(HTTPStatus.BAD_REQUEST, message) from None
        except PixrsError as error:
            raise _RefusalError(HTTPStatus.BAD_REQUEST, str(error)) from None
        except Exception as error:
            raise _RefusalError(HTTPStatus.INTERNAL_SERVER_ERROR, in_words(error)) from None

    def _json(self) -> dict[str, Any]:
        with suppress(ValueError):
            data = from_json(self._body(limits.MAX_REQUEST_BYTES), allow_inf_nan=False)
            if isinstance(data, dict):
                return data
        raise _RefusalError(HTTPStatus.BAD_REQUEST, "A request is one object of JSON.")

    def _body(self, most: int) -> bytes:
        length = self.headers.get("Content-Length", "")
        if not (length.isdecimal() and len(length) < 20):
            raise _RefusalError(HTTPStatus.LENGTH_REQUIRED, "A request must state its length.")
        if int(length) > most:
            message = f"This is over the limit of {most >> 20} MB."
            raise _RefusalError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, message)
        if len(data := self.rfile.read(int(length))) < int(length):
            raise _RefusalError(HTTPStatus.BAD_REQUEST, "The request was cut short.")
        return data

    def _send(self, status: HTTPStatus, kind: str, body: bytes) -> None:
        self.send_response(status)
        own = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        for header in (HEADERS | own).items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)
