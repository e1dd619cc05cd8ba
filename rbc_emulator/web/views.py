"""Lines and events as the plain JSON that the drawing modules take."""

from typing import Any

from etcs_stack.language import SystemVersion
from rbc_emulator.bench.events import (
    ConnectionEvent,
    DecisionEvent,
    Event,
    MessageEvent,
    OrderEvent,
)
from rbc_emulator.bench.ladder import rung, unit_name
from rbc_emulator.bench.overview import kmh
from rbc_emulator.line import Line

Json = dict[str, Any]


def line_json(line: Line) -> Json:
    def stretch(item: Any, **more: object) -> Json:
        return {"from_m": item.start, "to_m": min(item.end, line.length), **more}

    return {
        "name": line.name,
        "description": line.description,
        "nid_c": line.nid_c,
        "system_version": str(line.system_version),
        "length_m": line.length,
        "rbcs": [stretch(each, nid_rbc=each.nid_rbc) for each in line.rbcs],
        "levels": [stretch(each, level=each.level) for each in line.levels],
        "speeds": [stretch(each, kmh=kmh(each.limit)) for each in line.speeds],
        "gradients": [stretch(each, permille=each.permille) for each in line.gradients],
        "tsrs": [stretch(each, id=each.nid_tsr, kmh=kmh(each.limit)) for each in line.tsrs],
        "areas": [
            *(stretch(each, name=each.kind.replace("_", " ")) for each in line.track_conditions),
            *(stretch(each, name=f"{each.mode} area") for each in line.mode_profiles),
            *(stretch(each, name=f"loop {each.nid_loop}") for each in line.loops),
            *(stretch(each, name="shunting area") for each in line.shunting_areas),
        ],
        "balise_groups": [
            {"nid_bg": each.nid_bg, "at_m": each.at, "linked": each.linked}
            for each in line.balise_groups
        ],
        "signals": [
            {"id": each.id, "at_m": each.at, "direction": int(each.direction)}
            for each in sorted(line.signals_by_id.values(), key=lambda signal: signal.at)
        ],
    }


def message_json(payload: bytes, version: SystemVersion) -> Json:
    """The keys that make a row of the ladder open to its tree and bits."""
    number = payload[0] if payload else None
    return {"message": number, "hex": payload.hex().upper(), "version": str(version)}


def event_json(event: Event) -> Json | None:
    """A row of the ladder, or None for an event that a ladder leaves out."""
    line = rung(event)
    if line is None:
        return None
    row = {
        "time": round(event.time, 3),
        "kind": type(event).__name__.removesuffix("Event").lower(),
        "nid_engine": event.nid_engine,
        "tone": line.tone,
        "text": line.text,
        "clause": line.clause,
    }
    match event:
        case MessageEvent():
            row |= {"unit": unit_name(event.unit), **message_json(event.payload, event.version)}
        case ConnectionEvent():
            row |= {"unit": unit_name(event.unit), "side": event.side, "state": event.state}
        case DecisionEvent():
            row |= {"side": event.side, "decision": event.kind}
            if event.data.get("severity") == "error":
                row["tone"] = "error"
        case OrderEvent():
            row["outcome"] = event.outcome
    return row
