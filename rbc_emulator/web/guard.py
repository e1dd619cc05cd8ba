"""Who may use the control port."""

import hmac
import ipaddress
import secrets
from dataclasses import dataclass, field
from typing import Final
from urllib.parse import urlsplit

from etcs_stack.errors import InputError

SHORTEST_TOKEN: Final = 16


class HttpError(Exception):
    def __init__(self, status: int, text: str, **headers: str) -> None:
        super().__init__(text)
        self.status = status
        self.headers = {name.replace("_", "-"): value for name, value in headers.items()}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower().removesuffix(".") == "localhost"


def _host_name(header: str) -> str:
    try:
        return "" if "@" in header else urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""


@dataclass(frozen=True)
class Guard:
    """`name` is the host as the user gave it. Without a `token` only local names are served."""

    name: str
    token: str | None = field(repr=False)

    @classmethod
    def for_address(cls, name: str, address: str, token: str | None) -> "Guard":
        """`address` is the one listened on. Off loopback, a token is made if none is given."""
        if token is None:
            return cls(name, None if is_loopback(address) else secrets.token_urlsafe(24))
        if len(token) < SHORTEST_TOKEN or not all("!" <= letter <= "~" for letter in token):
            raise InputError(
                f"a token has at least {SHORTEST_TOKEN} ASCII letters, digits or signs, "
                "and no space"
            )
        return cls(name, token)

    def check_place(self, host: str | None, origin: str | None) -> None:
        if not host:
            raise HttpError(400, "the Host header is missing")
        # A page elsewhere can have its own name resolve to this machine. It cannot know a token.
        name = _host_name(host)
        if self.token is None and not is_loopback(name) and name != self.name.lower():
            raise HttpError(403, f"the Host {host!r:.80} is not this machine's loopback address")
        own = (f"http://{host}".lower(), f"https://{host}".lower())
        if origin is not None and origin.lower() not in own:
            raise HttpError(403, f"a page from {origin!r:.80} may not use this port")

    def check_caller(self, authorization: str | None, fetch_site: str | None) -> None:
        """For the API; the page's own files hold no secret."""
        if fetch_site in ("cross-site", "same-site"):
            raise HttpError(403, "a page from elsewhere may not use this port")
        if self.token is None:
            return
        scheme, _, given = (authorization or "").partition(" ")
        fits = hmac.compare_digest(given.strip().encode(), self.token.encode())
        if scheme.lower() != "bearer" or not fits:
            text = "the token is wrong" if given else "send the header Authorization: Bearer TOKEN"
            raise HttpError(401, text, www_authenticate="Bearer")
