"""Messages for an RBC or RIU of system version 1.x (SRS 6.6.3.4.5)."""

from typing import Final

from etcs_stack.language.model import Fields, Message, Packet
from etcs_stack.modes import MODE_CODE, Mode
from onboard_stub.outbox import Outbox
from onboard_stub.radio.translation import CANT_DEFICIENCIES, OTHER_CATEGORIES

_CLAUSE: Final = "6.6.3.4.5"
_NO_RUNNING_NUMBER: Final = 2**32 - 1
_TRACK_DESCRIPTION_DELETED: Final = 0b01000  # of Q_MARQSTREASON
_EMERGENCY_STOP: Final = (0, 0, 2, 1)  # [5], by Q_EMERGENCYSTOP of 2.0
# [3d] Tonnes by M_AXLELOADCAT, from A to E5.
_AXLE_LOADS: Final = (16, 17, 18, 18, 20, 20, 20, 22.5, 22.5, 22.5, 22.5, 25, 25)


def message_to_version_1(
    message: Message, nid_operational: int | None, outbox: Outbox
) -> Message | None:
    """None for a message that 1.x does not have."""
    if message.nid == 158:
        text = "message 158 is not sent: version 1.x has no report of an acknowledged text"
        outbox.decide("withheld", text, "6.6.3.4.1.1", message=158)
        return None
    fields = dict(message.fields)
    if message.nid == 132:  # [4]
        fields["Q_TRACKDEL"] = int(bool(fields.pop("Q_MARQSTREASON") & _TRACK_DESCRIPTION_DELETED))
    elif message.nid == 147:
        fields["Q_EMERGENCYSTOP"] = _EMERGENCY_STOP[fields["Q_EMERGENCYSTOP"]]
    packets = []
    for packet in message.packets:
        if packet.nid == 5 or (packet.nid == 4 and packet["M_ERROR"] in (7, 8)):  # [2]
            text = f"packet {packet.nid} is left out: version 1.x cannot express it"
            outbox.decide("withheld", text, _CLAUSE, packet=packet.nid)
        else:
            packets.append(Packet(packet.nid, _translated(packet, nid_operational)))
    return Message(message.nid, fields, packets)


def _translated(packet: Packet, nid_operational: int | None) -> Fields:
    fields = packet.fields
    if packet.nid in (0, 1) and fields["M_MODE"] == MODE_CODE[Mode.PS]:  # [1]
        return {**fields, "M_MODE": MODE_CODE[Mode.SH]}
    if packet.nid == 4 and fields["M_ERROR"] == 6:  # [2]
        return {"M_ERROR": 7}
    if packet.nid == 11:  # [3]
        return {
            "NID_OPERATIONAL": _NO_RUNNING_NUMBER if nid_operational is None else nid_operational,
            "NC_TRAIN": _train_categories(fields["NC_CDTRAIN"], fields["NC_TRAIN"]),
            "L_TRAIN": fields["L_TRAIN"],
            "V_MAXTRAIN": fields["V_MAXTRAIN"],
            "M_LOADINGGAUGE": 0,
            "M_AXLELOAD": round(2 * _AXLE_LOADS[fields["M_AXLELOADCAT"]]),
            "M_AIRTIGHT": fields["M_AIRTIGHT"],
            "tractions": [],
            "national_systems": fields.get("national_systems", []),
        }
    return fields


def _train_categories(nc_cdtrain: int, nc_train: int) -> int:
    """[3b] is the table for NC_DIFF backwards: bit n of NC_TRAIN stands for NC_DIFF n."""
    cant = sum(1 << bit for bit, code in CANT_DEFICIENCIES.items() if code == nc_cdtrain)
    return cant + sum(1 << bit for bit, code in OTHER_CATEGORIES.items() if nc_train >> code & 1)
