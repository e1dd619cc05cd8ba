"""Options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypedDict, TypeVar

import click

from etcs_stack.errors import InputError
from etcs_stack.quantities import DISTANCE, DURATION, parse_number
from rbc_emulator import bundled
from rbc_emulator.cli.names import A_FILE, A_KEY_FILE, A_LINE
from rbc_emulator.endpoints import parse_endpoint

if TYPE_CHECKING:
    from etcs_stack.euroradio.keys import Keys

F = TypeVar("F", bound=Callable[..., Any])


class Parsed(click.ParamType):  # type: ignore[type-arg]
    """An option's value, read by one of our own parsers."""

    def __init__(self, name: str, parse: Callable[[str], object]) -> None:
        self.name = name
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except InputError as error:
            self.fail(str(error), param, ctx)


ENDPOINT = Parsed("HOST:PORT", parse_endpoint)
A_DISTANCE = Parsed("DISTANCE", DISTANCE.parse)
A_DURATION = Parsed("DURATION", DURATION.parse)
AN_ENGINE = click.IntRange(0, 2**24 - 1)


class KeyOptions(TypedDict):
    kmac: str | None
    keys: str | None
    no_mac: bool


def key_options(command: F) -> F:
    """Adds the `KeyOptions`; `chosen_keys` reads them."""
    for option in (
        click.option("--no-mac", is_flag=True, help="Send zero MACs and check none."),
        click.option("--keys", type=A_KEY_FILE, help="A key per engine and RBC; or test-key."),
        click.option("--kmac", metavar="HEX", help="One key for all, 48 hex digits."),
    ):
        command = option(command)
    return command


def chosen_keys(given: KeyOptions) -> Keys | None:
    from etcs_stack.euroradio.keys import Keys

    kmac, keys, no_mac = given["kmac"], given["keys"], given["no_mac"]
    if (kmac is not None) + (keys is not None) + no_mac > 1:
        raise click.UsageError("give only one of --kmac, --keys and --no-mac")
    if kmac is not None:
        if kmac.lower().endswith((".yaml", ".yml")) or kmac in bundled.names("key"):
            raise click.UsageError("--kmac takes the key's hex digits; name a file with --keys")
        return Keys.single(kmac)
    if keys is not None:
        return Keys.load(bundled.resolve("key", keys))
    return Keys.no_mac() if no_mac else None


def keys_or_test_key(given: KeyOptions) -> Keys:
    from etcs_stack.euroradio.keys import Keys

    if (chosen := chosen_keys(given)) is not None:
        return chosen
    click.echo("Using the bundled test key; choose with --kmac, --keys or --no-mac.", err=True)
    return Keys.load(bundled.key_file())


line_option = click.option(
    "--line", type=A_LINE, default="demo", show_default=True, help="A line file, or a bundled line."
)
pcap_option = click.option("--pcap", type=A_FILE, help="Record the radio traffic.")
console_option = click.option(
    "--console/--no-console", default=True, help="On a terminal, take orders at a prompt."
)
quiet_option = click.option("--quiet", is_flag=True, help="Show trouble only, and no ladder.")


def control_options(command: F) -> F:
    """Adds the arguments `control` and `token`, for `LiveRun.open_control`."""
    for option in (
        click.option(
            "--token",
            envvar="RBC_EMULATOR_TOKEN",
            show_envvar=True,
            help="What callers of the control API must show. Off loopback one is made if need be.",
        ),
        click.option("--control", type=ENDPOINT, help="Serve the control API and the live page."),
    ):
        command = option(command)
    return command


def _time_scale(text: str) -> float:
    if not 0.1 <= (scale := parse_number(text)) <= 1000:
        raise InputError(f"{text} is not between 0.1 and 1000")
    return scale


def time_scale_option(default: int) -> Callable[[F], F]:
    return click.option(
        "--time-scale",
        type=Parsed("N", _time_scale),
        default=str(default),
        show_default=True,
        help="Run the clock N times as fast.",
    )
