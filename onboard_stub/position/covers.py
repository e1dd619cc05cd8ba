"""Virtual balise covers (3.15.9). They outlast a loss of power."""

from typing import Final

from etcs_stack.language.model import Packet, Telegram

MARKERS: Final = (0, 200)  # the packet of 2.x and that of 1.1
SECONDS_PER_DAY: Final = 86400


class Covers:
    def __init__(self) -> None:
        self._expiry: dict[tuple[int, int], float] = {}

    def set(self, nid_c: int, nid_vbcmk: int, days: int, now: float) -> None:
        self._expiry[nid_c, nid_vbcmk] = now + days * SECONDS_PER_DAY

    def remove(self, nid_c: int, nid_vbcmk: int) -> None:
        self._expiry.pop((nid_c, nid_vbcmk), None)

    def stored(self, now: float) -> list[tuple[int, int]]:
        """NID_C and NID_VBCMK of those in force."""
        return [cover for cover, expiry in self._expiry.items() if now < expiry]

    def order(self, packet: Packet, now: float) -> bool:
        """False if there was nothing to remove."""
        if not packet["Q_VBCO"]:
            return self._expiry.pop((packet["NID_C"], packet["NID_VBCMK"]), None) is not None
        self.set(packet["NID_C"], packet["NID_VBCMK"], packet["T_VBC"], now)
        return True

    def hide(self, telegram: Telegram, now: float) -> bool:
        marker = telegram.packet(*MARKERS)
        return marker is not None and (telegram["NID_C"], marker["NID_VBCMK"]) in self.stored(now)

    def keep_country(self, nid_c: int) -> None:
        """3.15.9.5 d)"""
        self._expiry = {key: expiry for key, expiry in self._expiry.items() if key[0] == nid_c}
