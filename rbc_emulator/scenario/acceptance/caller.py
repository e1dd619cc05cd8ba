"""A standing train with no on-board: it says what a script tells it, and acknowledges.

`train_calls` borrows our train's sound link. This has a `Probe`, which can break Euroradio's rules.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Final

from etcs_stack.identity import UNKNOWN_LRBG, Address
from etcs_stack.language import CodecError, Message, Packet, decode_message, encode_message
from etcs_stack.language.units import digits_to_bcd, from_metres, scale_for
from etcs_stack.language.version import SystemVersion
from etcs_stack.modes import LEVEL_CODE, MODE_CODE, Level, Mode
from etcs_stack.timestamps import TICKS_PER_SECOND, add_ticks, is_newer
from onboard_stub.interfaces import Stored
from onboard_stub.outbox import Outbox
from onboard_stub.position.report import UNKNOWN_DISTANCE
from onboard_stub.profile import TrainProfile
from onboard_stub.radio.exchange import WITHOUT_POSITION
from onboard_stub.radio.to_version_1 import message_to_version_1
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import DecisionEvent, MessageEvent
from rbc_emulator.bench.running_train import REDIAL_PERIOD
from rbc_emulator.scenario.acceptance.probe import Breach, Probe

# The SRS limits no answer time. A train repeats itself after 15 s, and gives up after 60 (A.3.1).
REPEAT_AFTER: Final = 15.0
PATIENCE: Final = 60.0
_UNKNOWN_DIRECTION: Final = 2
_DOUBT: Final = 12.0  # m: the default of Q_NVLOCACC
_STATUS: Final = {"invalid": 0, "valid": 1, "unknown": 2}


def orders_termination(message: Message) -> bool:
    order = message.packet(42)
    return order is not None and order["Q_RBC"] == 0


class Caller:
    """`stored` gives its place, its level, the RBC to call and its clock at its first message."""

    def __init__(
        self, bench: Bench, profile: TrainProfile, nid_engine: int, stored: Stored
    ) -> None:
        line = bench.line
        self.bench = bench
        self.engine = Address.engine(nid_engine)
        self.unit = stored.rbc or Address.rbc(line.nid_c, line.rbcs[0].nid_rbc)
        self.probe = Probe(bench, self.engine, self.unit, self._receive)
        self.heard: list[Message] = []
        self.in_session = False  # the RBC may hold one
        self.dismissed = False  # it has been rejected, or ordered to terminate
        self.announced: SystemVersion | None = None
        self.version = line.system_version
        self.last_stamp = stored.t_train
        self.silent = False  # it does not even acknowledge
        self._began: float | None = None
        self._profile = profile
        self._stored = stored

    # Messages

    def stamp(self) -> int:
        now = self.bench.clock.now
        self._began = now if self._began is None else self._began
        clock = add_ticks(self._stored.t_train, int((now - self._began) * TICKS_PER_SECOND))
        self.last_stamp = (
            clock if is_newer(clock, self.last_stamp) else add_ticks(self.last_stamp, 1)
        )
        return self.last_stamp

    def compose(self, nid: int, *packets: Packet, **fields: int) -> Message:
        """With header and position report, and what else that message must have."""
        fields = {"T_TRAIN": self.stamp(), "NID_ENGINE": self.engine.id, **fields}
        own = [] if nid in WITHOUT_POSITION else [self._report()]
        if nid == 129:
            own.append(self._train_data())
        elif nid == 157:
            known = "valid" if self._stored.unmoved else "invalid"
            fields["Q_STATUS"] = _STATUS[known if self._stored.position else "unknown"]
        elif nid == 159:
            own.append(self._introduction())
        message = Message(nid, fields, [*own, *packets])
        if self.version.major == 1:
            unread = Outbox(lambda name, values: b"")
            return message_to_version_1(message, self._profile.nid_operational, unread) or message
        return message

    def _report(self) -> Packet:
        place = self._stored.position
        distance = abs(place.distance) if place else 0
        q_scale = scale_for(distance)
        doubt = from_metres(_DOUBT, q_scale) if place else UNKNOWN_DISTANCE
        way = int(place.nominal) if place else _UNKNOWN_DIRECTION
        fields = {
            "Q_SCALE": q_scale,
            "NID_LRBG": place.nid_lrbg if place else UNKNOWN_LRBG,
            "D_LRBG": from_metres(distance, q_scale) if place else UNKNOWN_DISTANCE,
            **dict.fromkeys(("Q_DIRLRBG", "Q_DLRBG", "Q_DIRTRAIN"), way),
            **dict.fromkeys(("L_DOUBTOVER", "L_DOUBTUNDER"), doubt),
            **dict.fromkeys(("Q_LENGTH", "V_TRAIN"), 0),
            "M_MODE": MODE_CODE[Mode.SB],
            "M_LEVEL": LEVEL_CODE[Level.L3 if self._stored.level is Level.L3 else Level.L2],
        }
        return Packet(0, fields)

    def _train_data(self) -> Packet:
        data = self._profile.data
        lists = {
            "tractions": [{"M_VOLTAGE": v, "NID_CTRACTION": n} for v, n in data.traction_systems],
            "national_systems": [{"NID_NTC": number} for number in data.ntcs],
        }
        return Packet(11, data.variables() | lists)

    def _introduction(self) -> Packet:
        if self.version >= (2, 1):
            versions = sorted(self._profile.equipment.system_versions, reverse=True)
            return Packet(2, {"versions": [{"M_VERSION": each.m_version} for each in versions]})
        return Packet(3, {"numbers": [{"NID_RADIO": digits_to_bcd(str(self.engine.id), 64)}]})

    def encoded(self, message: Message) -> bytes:
        return encode_message(message, self.version)

    def send(self, message: Message) -> Message:
        self.probe.send(self.probe.dt(self.announce(self.encoded(message))))
        return message

    def announce(self, payload: bytes) -> bytes:
        """Show a message that is about to leave."""
        self._publish(payload, sent=True)
        return payload

    def confess(self, what: str) -> None:
        when = (self.bench.clock.now, self.engine.id)
        self.bench.publish(DecisionEvent(*when, "train", "fault", f"on purpose: {what}", "", {}))

    def _publish(self, payload: bytes, *, sent: bool) -> Message | None:
        message = None
        with suppress(CodecError):
            message = decode_message(payload, self.version, tolerant=True)
        echo = not sent and self.bench.trackside is not None
        now, version = self.bench.clock.now, self.version
        self.bench.publish(
            MessageEvent(
                now, self.engine.id, "train", sent, self.unit, payload, message, version, echo
            )
        )
        return message

    def _receive(self, payload: bytes) -> None:
        message = self._publish(payload, sent=False)
        if message is None or message.get("M_ACK") is None:
            return
        self.heard.append(message)
        self.dismissed |= message.nid == 40 or orders_termination(message)
        if message["M_ACK"] and self.in_session and not self.silent:
            self.send(self.compose(146, T_TRAIN_REF=message["T_TRAIN"]))

    async def listen(
        self, test: Callable[[Message], object], since: int, seconds: float = PATIENCE
    ) -> Message | None:
        """The first such message of `heard` from that index on."""

        def found() -> Message | None:
            return next(filter(test, self.heard[since:]), None)

        await self.probe.until(found, seconds)
        return found()

    async def ask(self, message: Message, answers: tuple[int, ...], clause: str) -> Message:
        since = len(self.heard)
        self.send(message)
        if answer := await self.listen(lambda each: each.nid in answers, since):
            return answer
        expected = f"message {' or '.join(map(str, answers))} for message {message.nid}"
        raise Breach(expected, self.probe.instead(None, PATIENCE), clause)

    # Connection and session

    def new_probe(self) -> Probe:
        self.probe.release()
        self.probe = Probe(self.bench, self.engine, self.unit, self._receive)
        return self.probe

    async def connect(self) -> None:
        """A train tries three times (A.3.1): the RBC may not yet have closed its last call."""
        for tries_left in (2, 1, 0):
            try:
                if not self.probe.is_up:
                    await self.new_probe().connect()
            except Breach as breach:
                if not (tries_left and self.probe.ended) or breach.cause not in ("", "transport"):
                    raise
                await self.bench.sleep(REDIAL_PERIOD)

    async def initiate(self) -> bool:
        """Up to the system version. Whether the train has a compatible one (3.5.3.8)."""
        await self.connect()
        self.in_session, self.dismissed = True, False
        answer = await self.ask(self.compose(155), (32,), "3.5.3.7 c)")
        self.announced = SystemVersion.from_wire(answer["M_VERSION"])
        ours = [
            v for v in self._profile.equipment.system_versions if v.major == self.announced.major
        ]
        if ours:
            self.version = min(self.announced, max(ours))
        return bool(ours)

    async def open_session(self) -> None:
        if not await self.initiate():
            self.send(self.compose(154))
            got = f"system version {self.announced}"
            raise Breach(f"one of {self.supported}", got, "3.17.3.7", "version")
        self.send(self.compose(159))

    @property
    def supported(self) -> str:
        return ", ".join(map(str, sorted(self._profile.equipment.system_versions)))

    async def train_data(self, clause: str = "3.18.3.4.1") -> None:
        since, sent = len(self.heard), self.send(self.compose(129))
        if not await self.listen(lambda each: acknowledges(each, sent), since):
            expected = f"message 8 for the train data of T_TRAIN {sent['T_TRAIN']}"
            other = [each["T_TRAIN_REF"] for each in self.heard[since:] if each.nid == 8]
            got = f"one for T_TRAIN {other[-1]}" if other else self.probe.instead(None, PATIENCE)
            raise Breach(expected, got, "8.7.4" if other else clause)

    async def start(self) -> None:
        """A Start of Mission as far as the acknowledged train data (5.4.3.2 S11)."""
        await self.open_session()
        self.send(self.compose(157))
        await self.train_data()

    async def terminate(self) -> Message:
        self.in_session = False  # 3.5.5.3
        return await self.ask(self.compose(156), (39,), "3.5.5.2 b)")

    async def leave(self) -> None:
        """End whatever session the RBC may hold, if need be over a new connection."""
        with suppress(Breach):
            if self.in_session:
                await self.connect()
                since, self.in_session = len(self.heard), False
                self.send(self.compose(156))
                await self.listen(lambda each: each.nid == 39, since, REPEAT_AFTER)
        self.probe.release()


def acknowledges(answer: Message, train_data: Message) -> bool:
    return answer.nid == 8 and answer["T_TRAIN_REF"] == train_data["T_TRAIN"]
