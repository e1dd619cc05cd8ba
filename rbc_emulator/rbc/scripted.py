"""Messages that a user writes, with what the session knows filled in."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Final

from etcs_stack.errors import InputError
from etcs_stack.identity import split_id
from etcs_stack.language import encode_message, language_of
from etcs_stack.language.form import Path, from_form, packet_from_form
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE, Variable
from etcs_stack.language.model import Message, Packet
from etcs_stack.language.values import raw_value
from etcs_stack.quantities import DURATION
from etcs_stack.timestamps import TICKS_PER_SECOND
from rbc_emulator.line import Origin, codes
from rbc_emulator.rbc.context import Context
from rbc_emulator.rbc.order_parts import MessageForm
from rbc_emulator.rbc.places import Places
from rbc_emulator.rbc.radio import REFERENCE
from rbc_emulator.rbc.state import Session

_REQUESTS: Final = {"8": 129, "27": 130, "28": 130}  # whose T_TRAIN an answer quotes

_STAMP = re.compile(r"\s*(now|last)\s*(?:([+-])(.+))?", re.IGNORECASE | re.DOTALL)


def scripted_message(written: MessageForm, session: Session, context: Context) -> Message | bytes:
    """A message without T_TRAIN unless it was given, or bytes to send as they are."""
    if written.hex is not None:
        return bytes.fromhex(written.hex)
    form = written.form
    given = {str(key).upper(): value for key, value in form.items()}
    lrbg = session.lrbg
    with suppress(InputError):  # `from_form` words the error
        if "NID_LRBG" in given:
            lrbg = raw_value(language_of(session.version).variables["NID_LRBG"], given["NID_LRBG"])
    group, position = context.line.lrbg(lrbg), session.train.position
    origin = Origin.of(group, position.direction) if group and position else None
    defaults = _defaults(session, context, origin) | {"NID_LRBG": lrbg}
    defaults["T_TRAIN"] = session.clock.peek(context.now)
    request = _REQUESTS.get(str(given.get("MESSAGE")).strip())
    if request in session.requests:
        defaults[REFERENCE] = session.requests[request]
    resolver = _Resolver(session, context, origin, infill=str(given.get("MESSAGE")) == "37")
    message = from_form(form, session.version, defaults, resolver)
    if not isinstance(message, Message):
        raise InputError("a telegram cannot be sent by radio; start with 'message'")
    if message.nid >= FIRST_TRAIN_MESSAGE:
        return encode_message(message, session.version)
    if "T_TRAIN" not in given and message.nid != 38:  # 3.5.3.11
        del message.fields["T_TRAIN"]
    return message


def scripted_packet(
    form: Mapping[str, Any], session: Session, context: Context, origin: Origin
) -> Packet:
    defaults = _defaults(session, context, origin)
    return packet_from_form(form, session.version, defaults, _Resolver(session, context, origin))


def _defaults(session: Session, context: Context, origin: Origin | None) -> dict[str, object]:
    return {
        "Q_DIR": origin.q_dir if origin else 2,
        "M_VERSION": session.version.m_version,
        "NID_C": context.line.nid_c,
        "NID_RIU" if session.is_infill else "NID_RBC": split_id(session.unit.id)[1],
        "NID_RADIO": codes.SHORT_NUMBER,
        "NID_ENGINE": session.train.nid_engine,
        "Q_SLEEPSESSION": 0,
    }


class _Resolver:
    """Turns `at 2 km` into the distance that the variable carries, and `now - 5 s` into a stamp."""

    def __init__(
        self, session: Session, context: Context, origin: Origin | None, *, infill: bool = False
    ) -> None:
        self._session = session
        self._context = context
        self._infill = infill
        position = session.train.position
        self._places = Places(context.line, origin, position.front if position else None)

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
        clock = self._session.clock
        stamp = clock.peek(self._context.now) if found[1].lower() == "now" else clock.last_sent
        ticks = round(DURATION.parse(found[3]) * TICKS_PER_SECOND) if found[2] else 0
        return (stamp + (ticks if found[2] == "+" else -ticks)) % 2**32
