"""A record as a line of text and as JSON values."""

from typing import Any

from etcs_stack.errors import printable
from etcs_stack.identity import UNKNOWN_LRBG, split_id
from etcs_stack.language import flat_fields, summary
from etcs_stack.language.model import Fields
from etcs_stack.modes import LEVEL_BY_CODE, MODE_BY_CODE
from onboard_stub.jru.decoder import Record
from onboard_stub.jru.encoder import FORMAT_MARK
from onboard_stub.jru.messages import DATE_AND_TIME, STANDSTILL

_METRES_BY_SCALE = {0: 0.1, 1: 1, 2: 10}


def as_json(record: Record) -> dict[str, Any]:
    fields = dict(record.fields)
    data = fields.pop("data", None)
    result = {
        "offset": record.offset,
        "nid_message_jru": record.nid,
        "name": record.name,
        "time": _time(record.header),
        "level": _level(record.header),
        "mode": MODE_BY_CODE[record.header["M_MODE"]],
        "header": record.header,
        "values": fields,
        "meanings": record.meanings,
    }
    if data is not None:
        result["hex"] = data.hex().upper()
    if record.content is not None:
        result["fields"] = flat_fields(record.content, record.version)
    if record.error is not None:
        result["error"] = record.error
    return result


def as_text(record: Record) -> str:
    header = record.header
    if record.name == "proprietary" and record.fields["data"].startswith(FORMAT_MARK):
        return printable(f"# {record.fields['data'].decode('latin-1')}")
    time = (_time(header) or "time unknown").replace("T", " ").removesuffix("Z")
    speed = 0 if header["V_TRAIN"] == STANDSTILL else header["V_TRAIN"]
    state = f"{_level(header) or '?':3} {MODE_BY_CODE[header['M_MODE']]} {speed:3} km/h"
    line = f"{time:22}  {state}  {_position(header):18} {record.nid:3} {record.name}"
    return printable("  ".join([line, *_details(record)]))


def _details(record: Record) -> list[str]:
    details = []
    for name, value in record.fields.items():
        if name in record.meanings:
            meaning = record.meanings[name]
            details.append(f"{name}={meaning if isinstance(meaning, str) else _list(meaning)}")
        elif name != "data":
            details.append(f"{name}={_value(value)}")
        elif record.content is not None:
            details.append(summary(record.content, record.version))
        else:
            details.append(value.hex().upper())
    return details if record.error is None else [*details, f"not decodable: {record.error}"]


def _value(value: object) -> str:
    if isinstance(value, list):
        return _list([" ".join(f"{k}={_value(v)}" for k, v in item.items()) for item in value])
    return repr(value)


def _list(parts: list[str]) -> str:
    return f"[{', '.join(parts)}]"


def _time(header: Fields) -> str | None:
    if any(header[var.name] == var.default for var in DATE_AND_TIME):
        return None
    year, month, day, hour, minutes, seconds, steps = (header[var.name] for var in DATE_AND_TIME)
    # Only two figures of the year are recorded. The split is that of POSIX.
    year += 1900 if year >= 69 else 2000
    return f"{year}-{month:02}-{day:02}T{hour:02}:{minutes:02}:{seconds:02}.{5 * steps:02}Z"


def _level(header: Fields) -> str | None:
    code = header["M_LEVEL"]
    return LEVEL_BY_CODE[code] if code < len(LEVEL_BY_CODE) else None


def _position(header: Fields) -> str:
    scale = _METRES_BY_SCALE.get(header["Q_SCALE"])
    if header["NID_LRBG"] == UNKNOWN_LRBG or header["D_LRBG"] == 32767 or scale is None:
        return "position unknown"
    nid_c, nid_bg = split_id(header["NID_LRBG"])
    side = {0: "-", 1: "+"}.get(header["Q_DLRBG"], "~")
    return f"{nid_c}/{nid_bg} {side}{header['D_LRBG'] * scale:g} m"
