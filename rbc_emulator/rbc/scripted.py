"""Messages that a user writes, with what the session knows filled in."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Final, NamedTuple

from etcs_stack.errors import InputError
from etcs_stack.identity import RIU, Address, split_id
from etcs_stack.language import SystemVersion, encode_message, language_of
from etcs_stack.language.form import Path, from_form, packet_from_form
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE, Variable
from etcs_stack.language.model import Message, Packet
from etcs_stack.language.values import raw_value
from etcs_stack.quantities import DURATION
from etcs_stack.timestamps import TICKS_PER_SECOND
from rbc_emulator.line import Line, Origin, codes
from rbc_emulator.rbc.context import Context
from rbc_emulator.rbc.order_parts import MessageForm
from rbc_emulator.rbc.places import Places
from rbc_emulator.rbc.radio import REFERENCE
from rbc_emulator.rbc.reports import Position
from rbc_emulator.rbc.state import Session

_REQUESTS: Final = {"8": 129, "27": 130, "28": 130}  # whose T_TRAIN an answer quotes

_STAMP = re.compile(r"\s*(now|last)\s*(?:([+-])(.+))?", re.IGNORECASE | re.DOTALL)


class Situation(NamedTuple):
    """All that a form may leave to its session. A proxy has no session, and makes one up."""

    line: Line
    version: SystemVersion
    unit: Address
    nid_engine: int
    lrbg: int
    position: Position | None
    requests: Mapping[int, int]  # T_TRAIN of the last, by its number
    now: int  # the stamps that `now` and `last` stand for
    last: int

    @classmethod
    def of(cls, session: Session, context: Context) -> "Situation":
        return cls(
            line=context.line,
            version=session.version,
            unit=session.unit,
            nid_engine=session.train.nid_engine,
            lrbg=session.lrbg,
            position=session.train.position,
            requests=session.requests,
            now=session.clock.peek(context.now),
            last=session.clock.last_sent,
        )


def scripted_message(written: MessageForm, situation: Situation) -> Message | bytes:
    """A message without T_TRAIN unless it was given, or bytes to send as they are."""
    if written.hex is not None:
        return bytes.fromhex(written.hex)
    form = written.form
    given = {str(key).upper(): value for key, value in form.items()}
    lrbg = situation.lrbg
    with suppress(InputError):  # `from_form` words the error
        if "NID_LRBG" in given:
            lrbg = raw_value(
                language_of(situation.version).variables["NID_LRBG"], given["NID_LRBG"]
            )
    group, position = situation.line.lrbg(lrbg), situation.position
    origin = Origin.of(group, position.direction) if group and position else None
    defaults = _defaults(situation, origin) | {"NID_LRBG": lrbg}
    defaults["T_TRAIN"] = situation.now
    request = _REQUESTS.get(str(given.get("MESSAGE")).strip())
    if request is not None and request in situation.requests:
        defaults[REFERENCE] = situation.requests[request]
    resolver = _Resolver(situation, origin, infill=str(given.get("MESSAGE")) == "37")
    message = from_form(form, situation.version, defaults, resolver)
    if not isinstance(message, Message):
        raise InputError("a telegram cannot be sent by radio; start with 'message'")
    if message.nid >= FIRST_TRAIN_MESSAGE:
        return encode_message(message, situation.version)
    if "T_TRAIN" not in given and message.nid != 38:  # 3.5.3.11
        del message.fields["T_TRAIN"]
    return message


def scripted_packet(form: Mapping[str, Any], situation: Situation, origin: Origin) -> Packet:
    defaults = _defaults(situation, origin)
    return packet_from_form(form, situation.version, defaults, _Resolver(situation, origin))


def _defaults(situation: Situation, origin: Origin | None) -> dict[str, object]:
    return {
        "Q_DIR": origin.q_dir if origin else 2,
        "M_VERSION": situation.version.m_version,
        "NID_C": situation.line.nid_c,
        "NID_RIU" if situation.unit.type == RIU else "NID_RBC": split_id(situation.unit.id)[1],
        "NID_RADIO": codes.SHORT_NUMBER,
        "NID_ENGINE": situation.nid_engine,
        "Q_SLEEPSESSION": 0,
    }


class _Resolver:
    """Turns `at 2 km` into the distance that the variable carries, and `now - 5 s` into a stamp."""

    def __init__(
        self, situation: Situation, origin: Origin | None, *, infill: bool = False
    ) -> None:
        self._situation = situation
        self._infill = infill
        position = situation.position
        self._places = Places(situation.line, origin, position.front if position else None)

    def __call__(self, variable: Variable, value: Any, path: Path) -> Any:
        if variable.base == "T_TRAIN":
            return self._stamp(value)
        packet = path[:2] if path[0] == "packets" else ()
        self._places.enter(packet, self._infill and packet == ("packets", 0))
        return self._places.resolve(variable, value)

    def _stamp(self, value: object) -> object:
        found = _STAMP.fullmatch(value) if isinstance(value, str) else None
        if found is None:
            return value
        stamp = self._situation.now if found[1].lower() == "now" else self._situation.last
        ticks = round(DURATION.parse(found[3]) * TICKS_PER_SECOND) if found[2] else 0
        return (stamp + (ticks if found[2] == "+" else -ticks)) % 2**32
