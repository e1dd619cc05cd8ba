"""Orders that are given when the proxy starts: `--fault`, and the file of `--faults`."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Final, Literal, NamedTuple

from pydantic import ConfigDict, Field

from etcs_stack.errors import InputError
from etcs_stack.files import load_yaml
from etcs_stack.schema import Model, check_format, validate
from rbc_emulator.bench.faults import MAX_FAULTS, RadioFault
from rbc_emulator.console.syntax import read_keys
from rbc_emulator.console.vocabulary import order_words
from rbc_emulator.proxy.inject import Inject
from rbc_emulator.proxy.proxy import Proxy
from rbc_emulator.rbc import parse_order
from rbc_emulator.rbc.order_parts import Delay

MAX_ORDERS: Final = 1000


class Planned(NamedTuple):
    order: Mapping[str, Any]  # as written
    nid_engine: int | None = None
    after: float | None = None  # seconds from the first safe connection; None is at the start


class _Entry(Model):
    model_config = ConfigDict(extra="allow")

    train: int | None = Field(None, ge=0, lt=2**24)
    after: Delay | None = None


class _File(Model):
    format: Literal[1, "1"]
    orders: list[Any] = Field(max_length=MAX_ORDERS)


def _planned(written: object, proxy: Proxy) -> Planned:
    if isinstance(written, str):
        written = {written: None}
    if isinstance(written, Mapping):
        written = {str(key).strip().lower(): value for key, value in written.items()}
    entry = validate(_Entry, written)
    rest = entry.model_extra or {}
    if len(rest) != 1:
        found = ", ".join(rest) or "none"
        raise InputError(f"give one order, and besides only 'train' and 'after'; found {found}")
    order = parse_order(rest, proxy.bench.orders)
    if why := proxy.lack(order):
        raise InputError(f"{order.name}: {why}")
    at_once = isinstance(order, Inject) or (isinstance(order, RadioFault) and order.cuts_at_once)
    if at_once and entry.after is None:
        raise InputError(
            f"{order.name}: there is no connection at the start; say when with 'after'"
        )
    return Planned(rest, entry.train, entry.after)


def _from_option(text: str, proxy: Proxy) -> Planned:
    """A radio_fault as typed at the console, with `train` and `after` among its keys."""
    name = RadioFault.name
    try:
        keys = read_keys(name, order_words(proxy.bench)[name], text.strip())
        assert isinstance(keys, dict)  # the order has keys, so a bare value is refused
        own = {key: keys.pop(key) for key in list(keys) if str(key).lower() in _Entry.model_fields}
        return _planned({name: keys, **own}, proxy)
    except InputError as error:
        cause = str(error).removeprefix(f"{name}: ").removesuffix(f", or see help {name}")
        raise InputError(f"--fault {text!r:.200}: {cause}") from None


def _from_file(path: Path | str, proxy: Proxy) -> list[Planned]:
    document = load_yaml(path)
    check_format(document, "fault")
    plan = []
    for index, written in enumerate(validate(_File, document).orders):
        try:
            plan.append(_planned(written, proxy))
        except InputError as error:
            raise document.error(("orders", index), str(error)) from None
    return plan


def read_plan(path: Path | str | None, options: Iterable[str], proxy: Proxy) -> list[Planned]:
    """An order that this proxy could never carry out is an InputError, as a malformed one is."""
    plan = [] if path is None else _from_file(path, proxy)
    plan += [_from_option(text, proxy) for text in options]
    if sum(each.after is None for each in plan) > MAX_FAULTS:
        raise InputError(f"more than {MAX_FAULTS} radio faults cannot be in force at once")
    return plan


def carry_out(plan: Iterable[Planned], proxy: Proxy) -> None:
    bench = proxy.bench
    for order, nid_engine, after in plan:
        give = partial(bench.order, order, nid_engine)
        if after is None:
            give()
        else:
            proxy.on_first_connection.append(partial(bench.clock.call_later, after, give))
