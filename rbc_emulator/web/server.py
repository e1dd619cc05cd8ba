"""The control port: HTTP around the API, the stream and the page's files."""

import json
import os
import re
from collections.abc import Mapping
from importlib.resources import files
from typing import Any, Final, cast

from twisted.internet.defer import Deferred, maybeDeferred
from twisted.internet.error import CannotListenError
from twisted.logger import Logger
from twisted.protocols.policies import WrappingFactory
from twisted.python.failure import Failure
from twisted.web.resource import Resource
from twisted.web.server import NOT_DONE_YET, Request, Site
from twisted.web.websocket import WebSocketResource

from etcs_stack.errors import InputError, suggestion
from etcs_stack.euroradio.transport import addresses_of
from etcs_stack.euroradio.wire import Endpoint, endpoint_text
from rbc_emulator.bench.operator import Operator
from rbc_emulator.web.api import ROUTES, Answer, Api, Call, Route
from rbc_emulator.web.guard import Guard, HttpError
from rbc_emulator.web.history import CaptureSpool
from rbc_emulator.web.stream import MAX_READERS, Stream

MAX_BODY: Final = 64 << 10
MAX_CONNECTIONS: Final = 256
IDLE_TIMEOUT: Final = 60  # seconds
_MAX_DRAINED: Final = 16 << 20  # read and dropped, so that the sender gets to hear the refusal
_CHUNK: Final = 64 << 10
_MEDIA_TYPES: Final = {
    "html": "text/html; charset=utf-8",
    "css": "text/css; charset=utf-8",
    "js": "text/javascript; charset=utf-8",
    "svg": "image/svg+xml",
}
_HEADERS: Final = {
    "server": "rbc-emulator",
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "content-security-policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'",
}


class _LimitedRequest(Request):
    size = 0

    def gotLength(self, length: int | None) -> None:
        super().gotLength(0)  # type: ignore[no-untyped-call]  # in memory, whatever is announced

    def handleContentChunk(self, data: bytes) -> None:
        self.size += len(data)
        if self.size <= MAX_BODY:
            super().handleContentChunk(data)  # type: ignore[no-untyped-call]
        elif self.size > _MAX_DRAINED:
            cast(Any, self.channel.transport).abortConnection()


class _Download:
    """Sends the capture as it was when asked for, as fast as the reader takes it."""

    def __init__(self, request: Any, capture: CaptureSpool) -> None:
        self._request, self._capture = request, capture
        self._sent, self._size = 0, capture.size
        request.setHeader("content-length", str(self._size))
        request.registerProducer(self, False)

    def resumeProducing(self) -> None:
        if self._sent < self._size:
            chunk = self._capture.read(self._sent, min(_CHUNK, self._size - self._sent))
            self._sent += len(chunk)
            self._request.write(chunk)
            if self._sent == self._size:
                self._request.unregisterProducer()
                self._request.finish()

    def stopProducing(self) -> None:
        self._sent = self._size


def _header(request: Request, name: bytes) -> str | None:
    value = request.getHeader(name)
    return None if value is None else value.decode("latin-1")


def _find_route(method: str, path: str) -> tuple[Route, int | None]:
    engine = re.match(r"/api/trains/([^/]+)", path)
    pattern = f"/api/trains/{{nid_engine}}{path[engine.end() :]}" if engine else path
    routes = {route.method: route for route in ROUTES if route.path == pattern.removesuffix("/")}
    if not routes:
        hint = suggestion(pattern, (route.path for route in ROUTES))
        raise HttpError(404, f"there is no {path!r:.80}{hint or '; see /api/openapi.json'}")
    if method not in routes:
        raise HttpError(405, f"this path takes {', '.join(routes)}", allow=", ".join(routes))
    if engine and not re.fullmatch("[0-9]{1,8}", engine[1]):
        raise HttpError(404, f"{engine[1]!r:.40} is not a NID_ENGINE")
    return routes[method], int(engine[1]) if engine else None


def _page_file(method: str, path: str) -> Answer:
    name = re.fullmatch(r"/([a-z_]+\.(html|css|js|svg))", "/index.html" if path == "/" else path)
    if name is None or not (file := files(__package__) / "static" / name[1]).is_file():
        raise HttpError(404, f"there is no {path!r:.80}; see /api/openapi.json")
    if method != "GET":
        raise HttpError(405, "this path takes GET", allow="GET")
    return Answer(file.read_bytes(), headers={"content-type": _MEDIA_TYPES[name[2]]})


class _Root(Resource):
    isLeaf = True

    def __init__(self, guard: Guard, api: Api, stream: Stream) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._guard, self._api, self._stream = guard, api, stream

    def render(self, request: _LimitedRequest) -> object:
        for name, value in _HEADERS.items():
            request.setHeader(name, value)  # type: ignore[no-untyped-call]
        ended: list[object] = []
        request.notifyFinish().addBoth(ended.append)
        answer: Deferred[Any] = maybeDeferred(self._serve, request).addErrback(_explain)
        answer.addCallback(lambda it: None if ended or it is NOT_DONE_YET else _send(request, it))
        return NOT_DONE_YET

    def _serve(self, request: _LimitedRequest) -> object:
        method = "GET" if request.method == b"HEAD" else request.method.decode("latin-1")
        path = request.path.decode("latin-1")
        self._guard.check_place(_header(request, b"host"), _header(request, b"origin"))
        if not path.startswith("/api/"):
            return _page_file(method, path)
        query = {
            name.decode("latin-1"): values[-1].decode("latin-1")
            for name, values in (request.args or {}).items()
        }
        authorization = _header(request, b"authorization")
        if path == "/api/stream" and "token" in query:  # a browser's WebSocket takes no headers
            authorization = f"Bearer {query['token']}"
        self._guard.check_caller(authorization, _header(request, b"sec-fetch-site"))
        if request.size > MAX_BODY:
            raise HttpError(413, f"the body is larger than the limit of {MAX_BODY >> 10} KiB")
        if path == "/api/stream":
            return self._upgrade(request)
        route, nid_engine = _find_route(method, path)
        _check_query(route, query)
        assert request.content is not None
        is_yaml = "yaml" in (_header(request, b"content-type") or "").lower()
        return route.handler(self._api, Call(nid_engine, query, request.content.read(), is_yaml))

    def _upgrade(self, request: Request) -> object:
        needed = (b"upgrade", b"connection", b"sec-websocket-key", b"sec-websocket-version")
        if request.method != b"GET" or not all(map(request.getHeader, needed)):
            raise HttpError(426, "this path is a WebSocket", upgrade="websocket")
        if len(self._stream.readers) >= MAX_READERS:
            raise HttpError(503, f"{MAX_READERS} pages are open already")
        if WebSocketResource(self._stream).render_GET(request) is not NOT_DONE_YET:
            raise HttpError(400, "the WebSocket handshake is malformed")
        return NOT_DONE_YET


def _check_query(route: Route, query: Mapping[str, str]) -> None:
    """Lest an order with ?train=7 go to every train."""
    for name in query:
        if name not in route.query and (route.method == "POST" or route.query):
            raise InputError(f"unknown parameter {name!r:.40}{suggestion(name, route.query)}")


def _explain(failure: Failure) -> Answer:
    error = failure.value
    if isinstance(error, HttpError):
        return Answer({"error": str(error)}, error.status, error.headers)
    if isinstance(error, InputError):
        return Answer({"error": str(error)}, 400)
    Logger().failure("control API", failure)
    return Answer({"error": "internal error; the emulator's standard error has more"}, 500)


def _send(request: Any, result: object) -> None:
    content, status, headers = result if isinstance(result, Answer) else Answer(result)
    request.setResponseCode(status)
    for name, value in {"content-type": "application/json", **headers}.items():
        request.setHeader(name, value)
    if isinstance(content, CaptureSpool):
        _Download(request, content)
        return
    body = content if isinstance(content, bytes) else json.dumps(content).encode() + b"\n"
    request.setHeader("content-length", str(len(body)))
    request.write(body)
    request.finish()


class _Connections(WrappingFactory):
    noisy = False

    def buildProtocol(self, addr: Any) -> Any:
        full = len(self.protocols) >= MAX_CONNECTIONS
        return None if full else super().buildProtocol(addr)


class ControlPort:
    """Listens at once, or raises InputError. Make it before the first connection of the bench."""

    def __init__(
        self,
        reactor: Any,
        operator: Operator,
        endpoint: Endpoint,
        token: str | None = None,
    ) -> None:
        failed = f"cannot open the control port {endpoint_text(endpoint)}"
        if (address := next(iter(addresses_of(endpoint[0])), None)) is None:
            raise InputError(f"{failed}: the host name is unknown")
        guard = Guard.for_address(endpoint[0], address, token)
        self._api = Api(operator)
        root = _Root(guard, self._api, Stream(reactor, operator, self._api.log))
        site = Site(  # type: ignore[no-untyped-call]
            root,
            _LimitedRequest,
            timeout=IDLE_TIMEOUT,
            reactor=reactor,
            parsePOSTFormSubmission=False,
        )
        site.log = lambda request: None  # type: ignore[method-assign]  # a path may hold the token
        self._connections = _Connections(site)  # type: ignore[no-untyped-call]
        try:
            self._port = reactor.listenTCP(endpoint[1], self._connections, 128, address)
        except CannotListenError as error:
            self._api.capture.close()
            cause = os.strerror(error.socketError.errno or 0).lower()
            raise InputError(f"{failed}: {cause}") from None
        self.token = guard.token
        self.endpoint: Endpoint = (endpoint[0], self._port.getHost().port)
        self.url = f"http://{endpoint_text(self.endpoint)}/"

    def stop(self) -> "Deferred[Any]":
        for connection in list(self._connections.protocols):
            connection.transport.abortConnection()
        self._api.capture.close()
        return maybeDeferred(self._port.stopListening)
