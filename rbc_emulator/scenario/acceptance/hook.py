"""The hook that gives a scenario's orders to an `rbc-emulator serve --control`."""

import json
import os
import urllib.error
import urllib.request
from typing import Final

from etcs_stack.errors import InputError
from rbc_emulator.rbc import parse_order
from rbc_emulator.scenario.adapter import Adapter, Request

ADDRESS: Final = "RBC_EMULATOR_CONTROL"
_TIMEOUT: Final = 150.0  # s: longer than any order waits for its outcome


class ControlApi(Adapter):
    """RBC_EMULATOR_CONTROL has the HOST:PORT, and RBC_EMULATOR_TOKEN the token if there is one."""

    def __init__(self) -> None:
        if not os.environ.get(ADDRESS):
            raise InputError(f"set {ADDRESS} to the HOST:PORT of serve --control")
        self._root = f"http://{os.environ[ADDRESS]}/api"
        self._headers = {"Content-Type": "application/json"}
        if token := os.environ.get("RBC_EMULATOR_TOKEN"):
            self._headers["Authorization"] = f"Bearer {token}"

    def perform(self, request: Request) -> bool:
        if request.interface != "rbc":
            return False
        train = f"/trains/{request.nid_engine}" if parse_order(request.value).needs_train else ""
        url, body = f"{self._root}{train}/orders", json.dumps(request.value).encode()
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(urllib.request.Request(url, body, self._headers), None, _TIMEOUT) as r:
                return bool(json.load(r)["outcome"] != "refused")
        except urllib.error.HTTPError as error:
            raise InputError(f"{url} answers {error.code}: {error.read(300)!r}") from None
        except (OSError, ValueError, KeyError) as error:
            raise InputError(f"{url} gives no outcome: {error}") from None
