"""Events as the lines of a message ladder."""

import json
from typing import Final, Literal, NamedTuple

from etcs_stack.errors import printable
from etcs_stack.identity import RBC, Address, split_id
from etcs_stack.language import summary
from rbc_emulator.bench.events import (
    ConnectionEvent,
    DecisionEvent,
    Event,
    MessageEvent,
    OrderEvent,
)

_TROUBLE: Final = frozenset(
    {"rejected", "ignored", "withheld", "refused", "error", "fault", "finding"}
)

Tone = Literal["train_to_track", "track_to_train", "note", "order", "trouble"]


class Rung(NamedTuple):
    time: float
    route: str
    text: str
    clause: str
    tone: Tone

    def __str__(self) -> str:
        clause = f" ({self.clause})" if self.clause else ""
        return printable(f"{self.time:8.2f} s  {self.route:<24} {self.text}{clause}")


def unit_name(unit: Address) -> str:
    return f"{'RBC' if unit.type == RBC else 'RIU'} {split_id(unit.id)[1]}"


def is_shown(event: Event) -> bool:
    """Whether it may have a rung. Far cheaper than making one."""
    if isinstance(event, MessageEvent):
        return not event.echo
    return isinstance(event, ConnectionEvent | DecisionEvent | OrderEvent)


def rung(event: Event) -> Rung | None:
    """None for what a ladder leaves out: DMI, TIU, JRU, balises, motion and echoes."""
    train = "train ?" if event.nid_engine is None else f"train {event.nid_engine}"
    about = "" if event.nid_engine is None else f", on {train}"
    match event:
        case MessageEvent(echo=False):
            arrow = "-->" if event.direction == "train_to_track" else "<--"
            if event.message is not None:
                text = summary(event.message, event.version)
            elif event.sent:
                text = f"raw bytes {event.payload.hex()}"
            else:
                return None  # the decision that follows says what is wrong with it
            return Rung(
                event.time, f"{train} {arrow} {unit_name(event.unit)}", text, "", event.direction
            )
        case ConnectionEvent():
            who = train if event.side == "train" else f"{unit_name(event.unit)}{about}"
            fine = event.cause in ("", "released") and event.state != "failed"
            return Rung(event.time, who, event.text, event.clause, "note" if fine else "trouble")
        case DecisionEvent():
            who = train if event.side == "train" else f"track{about}"
            tone: Tone = "trouble" if event.kind in _TROUBLE else "note"
            return Rung(event.time, who, event.text, event.clause, tone)
        case OrderEvent():
            name, keys = next(iter(event.order.items()))
            if event.outcome is None:
                text = f"{name} {json.dumps(keys, default=str, ensure_ascii=False) if keys else ''}"
            else:
                text = f"{name}: {event.outcome}; {event.text}"
            return Rung(event.time, f"order{about}", text.rstrip("; "), "", "order")
    return None
