"""rbc-emulator braking"""

import json
from typing import Any

import click

from etcs_stack.errors import InputError
from etcs_stack.quantities import ACCELERATION, DISTANCE, KMH, SPEED, Dimension, parse_number
from rbc_emulator import bundled
from rbc_emulator.cli.names import A_FILE, A_TRAIN
from rbc_emulator.cli.options import Parsed
from rbc_emulator.output_files import write_file


def _between(dimension: Dimension, low: float, high: float) -> Parsed:
    def parse(text: str) -> float:
        value = dimension.parse(text)
        if not low <= value <= high:
            limits = f"{dimension.write(low)} and {dimension.write(high)}"
            raise InputError(f"{text!r} is not between {limits}")
        return value

    return Parsed(dimension.name.upper(), parse)


def _permille(text: str) -> float:
    value = parse_number(text)
    if abs(value) > 254:
        raise InputError(f"{text} is not between -254 and 254 per mille")
    return value


def _release_speed(text: str) -> object:
    from onboard_stub.supervision import ReleaseSpeed

    if text.lower() in tuple(ReleaseSpeed):
        return ReleaseSpeed(text.lower())
    if text[:1].isalpha():
        raise InputError(f"{text!r} is not a speed, 'calculated' or 'national'")
    return _SPEED.convert(text, None, None)


_SPEED = _between(SPEED, 0, 600 * KMH)
_DISTANCE = _between(DISTANCE, 0, 100_000)


@click.command()
@click.option(
    "--train",
    type=A_TRAIN,
    default="intercity",
    show_default=True,
    help="A train file or a bundled name.",
)
@click.option("--speed", "speeds", type=_SPEED, multiple=True, help="Only this row; repeatable.")
@click.option(
    "--line-speed", type=_between(SPEED, 5 * KMH, 600 * KMH), help="[default: the train's maximum]"
)
@click.option("--target-speed", type=_SPEED, help="Makes the target an LOA or a speed decrease.")
@click.option("--svl", type=_DISTANCE, help="From the EOA on to the supervised location.")
@click.option(
    "--release-speed",
    type=Parsed("SPEED", _release_speed),
    help="A speed, 'calculated' or 'national'.",
)
@click.option(
    "--last-group",
    type=_DISTANCE,
    help="From the last balise group to the EOA, for a calculated release speed.",
)
@click.option(
    "--gradient", "permille", type=Parsed("PERMILLE", _permille), help="Uphill is above 0."
)
@click.option("--slippery", is_flag=True, help="Reduced adhesion.")
@click.option(
    "--position-error",
    type=_between(DISTANCE, 0, 5000),
    help="From the estimated to the max safe front end.",
)
@click.option(
    "--acceleration", type=_between(ACCELERATION, -3, 2), help="Of the train, as measured."
)
@click.option(
    "--national",
    metavar="NAME=VALUE",
    multiple=True,
    help="A National Value as in packet 3, such as M_NVKVINT=45; repeatable.",
)
@click.option("--svg", type=A_FILE, help="Also draw the curves.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    train: str,
    speeds: tuple[float, ...],
    national: tuple[str, ...],
    svg: str | None,
    as_json: bool,
    **approach: Any,
) -> None:
    """Print a train's braking limits for a target, and draw them.

    The indication column tells where a shortening of the MA to that target is granted.
    """
    from onboard_stub.profile import load_train
    from rbc_emulator.braking.drawing import draw
    from rbc_emulator.braking.study import Approach, Study, national_values

    study = Study(
        load_train(bundled.resolve("train", train)),
        national_values(national),
        Approach(**{name: value for name, value in approach.items() if value is not None}),
    )
    rows = speeds or study.default_speeds()
    click.echo(json.dumps(study.as_json(rows)) if as_json else study.as_text(rows))
    if svg is not None:
        write_file(svg, draw(study))
