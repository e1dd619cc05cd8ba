"""The order `send`, as a proxy takes it: a message in the name of either end."""

from collections.abc import Mapping
from typing import Annotated, Any, Final

from pydantic import BeforeValidator, Field

from etcs_stack.errors import InputError
from etcs_stack.identity import UNKNOWN_LRBG, Address
from etcs_stack.language import Message, SystemVersion, encode_message, raw_value, to_form
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE, NID_MESSAGE
from etcs_stack.schema import lower_case
from etcs_stack.timestamps import UNKNOWN_TIME, add_ticks, is_newer
from rbc_emulator.bench.events import Direction
from rbc_emulator.line import Line
from rbc_emulator.proxy.memory import ACKNOWLEDGEMENT, Known
from rbc_emulator.rbc.order_parts import Identity, MessageForm
from rbc_emulator.rbc.orders import SendMessage
from rbc_emulator.rbc.radio import REFERENCE
from rbc_emulator.rbc.reading import WITHOUT_REPORT
from rbc_emulator.rbc.scripted import Situation, scripted_message

_ANSWERS_TO_SHORTENING: Final = (137, 138)
_SHORTENING: Final = 9


class Inject(SendMessage):
    """Send a message to the train or to the RBC, as if the other had: as for `encode`, or `hex`.

    T_TRAIN, NID_LRBG, NID_ENGINE and the position report are filled in unless given.
    """

    via: Identity | None = Field(
        None, description="NID_RBC or NID_RIU, where the train has more than one connection."
    )
    direction: Annotated[Direction | None, BeforeValidator(lower_case)] = Field(
        None, description="train_to_track or track_to_train; by default as the message's number."
    )

    @property
    def number(self) -> int:
        """NID_MESSAGE. Raises InputError."""
        if self.hex is not None:
            return bytes.fromhex(self.hex)[0]
        written = {key.lower(): value for key, value in self.form.items()}.get("message")
        if written is None:
            raise InputError("give 'message' with its number, or 'hex'")
        return raw_value(NID_MESSAGE, written)

    @property
    def from_train(self) -> bool:
        if self.direction is None:
            return self.number >= FIRST_TRAIN_MESSAGE
        return self.direction == "train_to_track"


def compose(
    order: Inject, known: Known, unit: Address, version: SystemVersion, line: Line, time: float
) -> bytes:
    """The payload. Raises InputError."""
    if order.hex is not None:
        return bytes.fromhex(order.hex)
    now = known.clock.peek(time) if known.clock else UNKNOWN_TIME
    last = known.newest.get(order.from_train)
    # The receiver ignores what is not beyond the last stamp (3.16.3.3.3), so ours must also stay
    # below the sender's next one. A train's clock can be estimated; an RBC's may lag at will.
    stamp = now if last is None else add_ticks(last, 1)
    if order.from_train and known.clock and is_newer(now, stamp):
        stamp = now
    form = _completed(order, known, version, stamp)
    situation = Situation(
        line=line,
        version=version,
        unit=unit,
        nid_engine=known.nid_engine,
        lrbg=known.report["NID_LRBG"] if known.report else UNKNOWN_LRBG,
        position=known.position,
        requests=known.requests,
        now=now,
        last=now if last is None else last,
    )
    message = scripted_message(MessageForm.model_validate(form), situation)
    return message if isinstance(message, bytes) else encode_message(message, version)


def _completed(order: Inject, known: Known, version: SystemVersion, stamp: int) -> dict[str, Any]:
    form, nid = order.form, order.number
    spelling = {key.upper(): key for key in form}
    quoted = known.requests.get(_SHORTENING) if nid in _ANSWERS_TO_SHORTENING else None
    quoted = known.to_acknowledge if nid == ACKNOWLEDGEMENT else quoted
    for name, value in (("T_TRAIN", stamp), (REFERENCE, quoted)):
        if name not in spelling and value is not None:
            form[name] = value
    key = spelling.get("PACKETS", "packets")
    packets = form.get(key) or []
    reports = nid >= FIRST_TRAIN_MESSAGE and nid not in WITHOUT_REPORT and "FORCE" not in spelling
    if reports and known.report and isinstance(packets, list) and not any(map(_is_report, packets)):
        carrier = Message(136, {"T_TRAIN": 0, "NID_ENGINE": 0}, [known.report])
        form[key] = [*to_form(carrier, version)["packets"], *packets]
    return form


def _is_report(packet: object) -> bool:
    pairs = packet.items() if isinstance(packet, Mapping) else ()
    return any(str(key).lower() == "packet" and str(nid) in ("0", "1") for key, nid in pairs)
