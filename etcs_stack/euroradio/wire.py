"""A byte stream under a safe connection: a TCP connection, or its double in memory."""

from typing import Protocol

Endpoint = tuple[str, int]


class Wire(Protocol):
    @property
    def local(self) -> Endpoint: ...

    @property
    def remote(self) -> Endpoint: ...

    def write(self, data: bytes) -> None: ...

    def close(self) -> None:
        """Flush, then close."""

    def abort(self) -> None:
        """Drop the connection at once."""


class WireHandler(Protocol):
    def wire_opened(self, wire: Wire) -> None: ...

    def wire_data(self, data: bytes) -> None: ...

    def wire_closed(self, cause: str) -> None:
        """Called once, last: the stream ended, or could not be opened."""


def endpoint_text(endpoint: Endpoint) -> str:
    """HOST:PORT, with an IPv6 address in brackets."""
    host, port = endpoint
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
