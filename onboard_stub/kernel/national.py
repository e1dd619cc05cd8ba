"""Which national values apply (3.18.2)."""

from typing import TYPE_CHECKING

from etcs_stack.language.model import Packet
from onboard_stub.kernel.information import NOW, Item
from onboard_stub.kernel.state import Part
from onboard_stub.national_values import NationalValues
from onboard_stub.position import metres
from onboard_stub.radio import for_operated_version

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel


class National(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self._countries: frozenset[int] = frozenset()  # none: the values came from no packet
        self._waiting: tuple[float, Packet] | None = None

    def is_foreign(self, nid_c: int) -> bool:
        return bool(self._countries) and nid_c not in self._countries

    def store(self, item: Item) -> None:
        packet, reference = item.packet, item.reference
        self._waiting = None  # 3.18.2.9
        if packet["D_VALIDNV"] in (0, NOW):
            self._apply(packet)
        else:
            self._waiting = reference.at(metres(packet, packet["D_VALIDNV"])), packet
            self.watch()

    def delete_waiting(self, beyond: float | None = None) -> None:
        if self._waiting and (beyond is None or self._waiting[0] > beyond):
            self._waiting = None

    def group_passed(self, nid_c: int) -> None:
        if self.is_foreign(nid_c):
            text = f"the default values apply: the national values are not for NID_C {nid_c}"
            self.outbox.decide("national_values", text, "3.18.2.5", nid_c=nid_c)
            self._countries = frozenset()
            self.use(NationalValues())

    def watch(self) -> None:
        if self._waiting is not None and self.position.front >= self._waiting[0]:
            packet, self._waiting = self._waiting[1], None
            self._apply(packet)

    def _apply(self, packet: Packet) -> None:
        packet = for_operated_version(packet, self.radio.operated_version)
        countries = frozenset(entry["NID_C"] for entry in packet["countries"])
        values = NationalValues.from_packet(packet, self.state.values)
        if (countries, values) != (self._countries, self.state.values):
            text = f"the national values for NID_C {', '.join(map(str, sorted(countries)))} apply"
            self.outbox.decide("national_values", text, "3.18.2.3")
        self._countries = countries
        self.use(values)

    def use(self, values: NationalValues) -> None:
        if values != self.state.values:
            self.state.values = values
        self.position.default_accuracy = values.q_nvlocacc
        if not values.q_nvdriver_adhes:  # 3.18.4.6.2.1
            self.kernel.monitoring.slippery = False
