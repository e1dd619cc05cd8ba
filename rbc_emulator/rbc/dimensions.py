"""How much every on-board can take in one message (Subset-040 4.2.2.1, 4.3.2.1)."""

from typing import Final

from etcs_stack.language.model import Message

MOST_BYTES: Final = 500
MOST_TSRS: Final = 10
# By packet: its list, and how many elements that may have. The profiles may fill theirs.
MOST_ELEMENTS: Final = {
    5: ("links", 30),
    68: ("conditions", 20),
    80: ("modes", 3),
    206: ("conditions", 20),
}


def excess(message: Message, size: int) -> str | None:
    """What in a message of `size` bytes is more than an on-board must be able to take."""
    if size > MOST_BYTES:
        return f"{size} bytes, where {MOST_BYTES} are allowed"
    if (tsrs := sum(packet.nid == 65 for packet in message.packets)) > MOST_TSRS:
        return f"{tsrs} TSRs, where {MOST_TSRS} are allowed"
    for packet in message.packets:
        if packet.nid in (70, 207):
            kinds = [row["Q_SUITABILITY"] for row in packet.get("conditions", ())]
            if len(set(kinds)) < len(kinds):
                return "two route suitabilities of one kind, where a train keeps one"
        name, most = MOST_ELEMENTS.get(packet.nid, ("", 0))
        if (count := len(packet.get(name, ()))) > most:
            return f"{count} elements in packet {packet.nid}, where {most} are allowed"
    return None
