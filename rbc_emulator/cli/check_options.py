"""The options that set the rules, for captures and for live runs."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from rbc_emulator.cli.options import A_DURATION, F

if TYPE_CHECKING:
    from rbc_emulator.capture.check import Settings


def rule_options(command: F) -> F:
    """Adds the arguments `ignore`, `transit` and `t_nvcontact`; `chosen_settings` reads them."""
    for option in (
        click.option(
            "--t-nvcontact", type=A_DURATION, help="The line's T_NVCONTACT, if balises give it."
        ),
        click.option(
            "--transit",
            type=A_DURATION,
            default="5 s",
            show_default=True,
            help="The longest that a message may take to arrive and be acted on.",
        ),
        click.option("--ignore", multiple=True, metavar="RULE[,RULE]", help="Switch rules off."),
    ):
        command = option(command)
    return command


def chosen_settings(ignore: tuple[str, ...], transit: float, t_nvcontact: float | None) -> Settings:
    from rbc_emulator.capture.check import Settings

    names = frozenset(name for names in ignore for name in names.split(",") if name.strip())
    return Settings(names, transit, t_nvcontact)


def live_check_options(command: F) -> F:
    """Adds the arguments `check` and `ignore`; `live_settings` reads them."""
    for option in (
        click.option(
            "--ignore", multiple=True, metavar="RULE[,RULE]", help="Switch rules of --check off."
        ),
        click.option("--check", is_flag=True, help="Judge both ends by the rules of 'pcap check'."),
    ):
        command = option(command)
    return command


def live_settings(check: bool, ignore: tuple[str, ...]) -> Settings | None:
    if ignore and not check:
        raise click.UsageError("--ignore needs --check")
    if not check:
        return None
    from rbc_emulator.capture.check import Settings

    return chosen_settings(ignore, Settings.transit, None)
