"""Messages that a user writes, with what the session knows filled in."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Final

from etcs_stack.errors import InputError
from etcs_stack.identity import split_id
from etcs_stack.language import encode_message, language_of
from etcs_stack.language.form import Metres, Path, from_form, packet_from_form
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE, Variable
from etcs_stack.language.model import Message, Packet
from etcs_stack.language.units import METRES_PER_STEP
from etcs_stack.language.values import metres_in, raw_value
from etcs_stack.quantities import DISTANCE, DURATION
from etcs_stack.timestamps import TICKS_PER_SECOND
from rbc_emulator.line import Origin, codes
from rbc_emulator.rbc.context import Context, metres
from rbc_emulator.rbc.order_parts import MessageForm
from rbc_emulator.rbc.radio import REFERENCE
from rbc_emulator.rbc.state import Session

# How a distance relates to the place that the packet has come to (3.6.3.2, 7.4.2).
_ONWARD: Final = frozenset(  # from that place, and it moves the place on
    "D_ADHESION D_AXLELOAD D_CURRENT D_EMERGENCYSTOP D_GRADIENT D_LEVELTR D_LINK D_LOC D_LX "  # noqa: SIM905
    "D_MAMODE D_PBDSR D_RBCTR D_STARTREVERSE D_STATIC D_SUITABILITY D_TAFDISPLAY D_TEXTDISPLAY "
    "D_TRACKCOND D_TRACKINIT D_TRACTION D_TSR D_VALIDNV L_ENDSECTION L_SECTION".split()
)
_BEYOND: Final = frozenset(
    "D_DP D_OL L_ADHESION L_AXLELOAD L_LX L_MAMODE L_PBDSR L_REVERSEAREA L_TAFDISPLAY "  # noqa: SIM905
    "L_TEXTDISPLAY L_TRACKCOND L_TSR".split()
)
_IN_REAR: Final = frozenset(
    {"D_ENDTIMERSTARTLOC", "D_STARTOL", "L_ACKLEVELTR", "L_ACKMAMODE", "L_STOPLX"}
)
_REQUESTS: Final = {"8": 129, "27": 130, "28": 130}  # whose T_TRAIN an answer quotes

_PLACE = re.compile(r"\s*at\s+(.+)", re.IGNORECASE | re.DOTALL)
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
        self._origin = origin
        self._infill = infill
        self._packet: Path = ()
        self._step = 1.0
        self._place = self._previous = 0.0  # from the origin

    def __call__(self, variable: Variable, value: Any, path: Path) -> Any:
        packet = path[:2] if path[0] == "packets" else ()
        if packet != self._packet:
            self._packet, self._step, self._place, self._previous = packet, 1.0, 0.0, 0.0
        name, origin = variable.base, self._origin
        if name == "T_TRAIN":
            return self._stamp(value)
        if name == "Q_SCALE":
            self._step = METRES_PER_STEP[min(raw_value(variable, value), 2)]
        elif name == "NID_BG" and self._infill and packet == ("packets", 0) and origin:
            # 3.6.2.3.1: infill counts from the group that packet 136 names.
            main = self._context.line.groups_by_id.get(raw_value(variable, value))
            self._origin = origin._replace(position=main.at) if main else None
        found = _PLACE.fullmatch(value) if isinstance(value, str) else None
        if found:
            distance = self._distance(name, DISTANCE.parse(found[1]))
            value = Metres(distance)
        elif name in _ONWARD or name == "D_REF":
            written = metres_in(variable, value)
            distance = raw_value(variable, value) * self._step if written is None else written
        if name in _ONWARD:
            self._previous, self._place = self._place, self._place + distance
        elif name == "D_REF" and origin:
            self._origin = origin._replace(position=origin.position + distance * _nominal(origin))
        return value

    def _distance(self, name: str, place: float) -> float:
        origin, position = self._origin, self._session.train.position
        if origin is None or position is None:
            raise InputError("a position needs a train whose LRBG is known and on the line")
        # Rounding from the origin keeps the errors of a list from adding up.
        offset = round(origin.distance_to(place) / self._step) * self._step
        if name == "D_REF":
            return offset * origin.direction * _nominal(origin)
        if name in _ONWARD or name in _BEYOND:
            distance = offset - self._place
        elif name in _IN_REAR:
            distance = self._place - offset
        elif name == "D_SECTIONTIMERSTOPLOC":
            distance = offset - self._previous
        elif name == "D_SR":
            distance = position.ahead(place)
        else:
            raise InputError(f"{name} is not measured to a place; give its value")
        if distance < 0:
            raise InputError(f"{metres(place)} makes {name} negative ({metres(distance)})")
        return distance

    def _stamp(self, value: object) -> object:
        found = _STAMP.fullmatch(value) if isinstance(value, str) else None
        if found is None:
            return value
        clock = self._session.clock
        stamp = clock.peek(self._context.now) if found[1].lower() == "now" else clock.last_sent
        ticks = round(DURATION.parse(found[3]) * TICKS_PER_SECOND) if found[2] else 0
        return (stamp + (ticks if found[2] == "+" else -ticks)) % 2**32


def _nominal(origin: Origin) -> int:
    """The direction of the line that the LRBG calls nominal."""
    return origin.direction if origin.q_dir == 1 else -origin.direction
