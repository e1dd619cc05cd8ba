"""Records in words."""

from typing import Final

from etcs_stack.euroradio import ale, reasons
from etcs_stack.euroradio.sapdu import Mti
from etcs_stack.euroradio.wire import endpoint_text
from etcs_stack.language import summary
from rbc_emulator.capture.records import (
    Closed,
    EtcsMessage,
    Gap,
    Garbage,
    Note,
    Opened,
    Record,
    Transmission,
)

_GAPS: Final = {
    "missing": "{} bytes are missing from the capture",
    "snapped": "{} bytes were cut off by the capture's snap length",
    "partial": "{} bytes of an incomplete packet are skipped",
    "cut": "the capture ends {} bytes into a packet",
}


def describe(record: Record) -> str:
    """One line, without frame, time and direction."""
    match record:
        case EtcsMessage(message=None):
            return f"message {record.payload[0]} is not decodable: {record.error}"
        case EtcsMessage(message=message) if message is not None:
            return summary(message, record.version)
        case Transmission():
            return _transmission(record)
        case Opened(connection=connection):
            ends = map(endpoint_text, (connection.train_endpoint, connection.track_endpoint))
            late = "; its start is not in the capture" if connection.late_start else ""
            return f"connection {connection.number}, {' to '.join(ends)}{late}"
        case Closed():
            return f"TCP {'reset' if record.reset else 'closed'}"
        case Gap():
            return _GAPS[record.kind].format(record.size)
        case Garbage() | Note():
            return record.text
    raise TypeError(record)


def _transmission(record: Transmission) -> str:
    packet, pdu = record.packet, record.pdu
    if packet.type not in ale.PREFIX_SIZE:
        return f"ALE packet of type {packet.type}, which is not of class D"
    if packet.type == ale.DISCONNECT or pdu.mti == Mti.DI:
        return f"DI: {reasons.explain(pdu.codes).text}"
    if not pdu.well_sized:
        return f"{pdu.name}, {len(pdu.raw)} bytes"
    if pdu.mti == Mti.AU1:
        return f"AU1: {pdu.sender} calls {packet.called or 'no address'}"
    return f"AU2: {pdu.sender} answers" if pdu.mti == Mti.AU2 else pdu.name


def faults(record: Transmission) -> list[str]:
    """What is amiss with a packet, below the language."""
    found = ["bad MAC"] if record.mac == "bad" else []
    expected, sequence = record.expected_sequence, record.packet.sequence
    if expected not in (None, sequence):
        found.append(f"ALE sequence number {sequence} where {expected} was due")
    if record.pdu.raw and record.pdu.direction == record.from_train:
        found.append("wrong direction flag")
    if not record.delivered:
        found.append("the receiver drops it")
    return found


def answer(record: EtcsMessage) -> str:
    if (request := record.answers) is None:
        return ""
    verb = "acknowledges" if record.payload[0] == 146 else "answers"
    delay = record.time - request.time
    after = f"{delay * 1000:.0f} ms" if abs(delay) < 1 else f"{delay:.2f} s"
    return f"{verb} {request.nid} of frame {request.frame} after {after}"
