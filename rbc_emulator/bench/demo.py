"""The mission of `rbc-emulator demo`, on the bundled line `demo`."""

from typing import Final

from etcs_stack.modes import Mode
from onboard_stub.driver import Driver
from onboard_stub.profile import TrainProfile
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import DmiEvent, MessageEvent, MotionEvent, TiuEvent

# The messages that must be seen in this order, each with a packet that it must carry.
EXPECTED: Final = (
    (155, None),
    (32, None),
    (159, None),
    (157, None),
    (129, None),
    (8, None),
    (132, None),
    (3, 15),
    (24, 58),
    (136, None),
    (9, 15),
    (137, None),
    (9, 15),
    (138, None),
    (150, None),
    (24, 42),
    (156, None),
    (39, None),
)


class MissionFailed(Exception):
    """The mission did not go as planned."""


async def run_demo(bench: Bench, profile: TrainProfile) -> None:
    """Needs a bench that serves."""
    due = list(EXPECTED)
    commands: list[TiuEvent] = []

    def tick_off(event: MessageEvent) -> None:
        if due and not event.sent and event.message and event.message.nid == due[0][0]:
            packet = due[0][1]
            if packet is None or event.message.packet(packet):
                del due[0]

    async def order(written: dict[str, object], wished: str) -> None:
        outcome, text = await bench.order(written, train.nid_engine)
        if outcome != wished:
            raise MissionFailed(f"{next(iter(written))} ended as {outcome}, not {wished}: {text}")

    async def pass_by(position: float) -> None:
        if not await bench.wait_for(MotionEvent, lambda event: event.position > position, 300):
            raise MissionFailed(f"the train did not get past {position:g} m")

    bench.subscribe(MessageEvent, tick_off)
    train = bench.add_train(profile, 150)
    in_full_supervision = bench.wait_for(DmiEvent, lambda event: event.dmi.mode == Mode.FS, 60)
    train.intend(Driver.start_mission)
    if not await in_full_supervision:
        raise MissionFailed("the train did not reach Full Supervision")
    bench.subscribe(TiuEvent, commands.append)
    train.intend(Driver.drive)
    await order({"position_reports": {"every": "15 s"}}, "acknowledged")
    await order({"ma_requests": {"before_indication": "20 s"}}, "acknowledged")
    await pass_by(500)
    await order({"shorten_ma": {"to": "2500 m"}}, "granted")
    await pass_by(1100)
    await order({"shorten_ma": {"to": "1300 m"}}, "rejected")
    stop = await bench.wait_for(MotionEvent, lambda event: event.speed == 0, 300)
    braked = any(each.tiu.service_brake or each.tiu.emergency_brake for each in commands)
    if stop is None or not 2300 < stop.position <= 2500 or braked:
        raise MissionFailed("the train did not stop by itself just short of its EOA at 2500 m")
    terminated = bench.wait_for(MessageEvent, lambda _: not due, 60)
    train.intend(Driver.end_mission)
    if not await terminated:
        raise MissionFailed(f"message {due[0][0]} did not come when it was due")
    await bench.sleep(2)
