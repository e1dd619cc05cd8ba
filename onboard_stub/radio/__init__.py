"""The on-board's end of the radio: sessions, message checks, handover, infill and versions."""

from onboard_stub.radio.equipment import SHORT_NUMBER, Contact, RadioEquipment, Situation
from onboard_stub.radio.notices import (
    ConnectionRestored,
    ContactLost,
    ContactRestored,
    MessageReceived,
    Notice,
    SessionEnded,
    SessionEstablished,
    SetUpFailed,
    SupervisionTransferred,
    Unanswered,
    VersionIncompatible,
)
from onboard_stub.radio.radio import Radio
from onboard_stub.radio.session import Role, Session
from onboard_stub.radio.translation import for_operated_version, translate_telegrams

__all__ = [
    "SHORT_NUMBER",
    "ConnectionRestored",
    "Contact",
    "ContactLost",
    "ContactRestored",
    "MessageReceived",
    "Notice",
    "Radio",
    "RadioEquipment",
    "Role",
    "Session",
    "SessionEnded",
    "SessionEstablished",
    "SetUpFailed",
    "Situation",
    "SupervisionTransferred",
    "Unanswered",
    "VersionIncompatible",
    "for_operated_version",
    "translate_telegrams",
]
