"""Balise groups, linking and the train's position (SRS 3.4, 3.6, 3.16.2)."""

from onboard_stub.position.model import (
    Fault,
    Group,
    GroupFault,
    GroupMessage,
    PositionNotice,
    Reaction,
    Reference,
    ReportDue,
    ReportEvent,
    Validity,
    group_ids,
    group_name,
    metres,
)
from onboard_stub.position.position import Position
from onboard_stub.position.reader import split_infill

__all__ = [
    "Fault",
    "Group",
    "GroupFault",
    "GroupMessage",
    "Position",
    "PositionNotice",
    "Reaction",
    "Reference",
    "ReportDue",
    "ReportEvent",
    "Validity",
    "group_ids",
    "group_name",
    "metres",
    "split_infill",
]
