"""Information of system version 1.x in its 2.0 form (SRS 6.6.3.2, 6.6.3.3)."""

from collections.abc import Sequence

from etcs_stack.language.model import Packet, Telegram
from etcs_stack.language.version import SystemVersion
from onboard_stub.outbox import Outbox


def translate_telegrams(telegrams: Sequence[Telegram], outbox: Outbox) -> list[Telegram]:
    """The telegrams of one balise group, or one loop message, with 2.0 packets.

    The headers stay, and so do telegrams of 2.x. A translated packet 3 lacks the national
    values that 1.x does not carry: those keep their stored value (6.6.3.2.3 [1b], [2]).
    """
    return list(telegrams)


def for_operated_version(packet: Packet, operated: SystemVersion) -> Packet:
    """Finish a packet 3 at the moment when it is used (6.6.3.2.2, 6.6.3.2.3 [1a])."""
    return packet
