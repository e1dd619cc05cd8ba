"""Which national values apply (3.18.2)."""

from dataclasses import fields, replace
from typing import TYPE_CHECKING, Final

from etcs_stack.language.model import Packet
from onboard_stub.kernel.information import NOW, Item
from onboard_stub.kernel.state import Part
from onboard_stub.national_values import NationalValues
from onboard_stub.position import metres
from onboard_stub.radio import for_operated_version

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_DEFAULTS: Final = NationalValues()
# A packet of version 1.x lacks some values, which keep the countries that they came with
# (6.6.3.2.3 [1b], [2]). Each subset goes by a variable that tells whether a packet has it.
_OF_EVERY_VERSION: Final = "V_NVSHUNT"
_LATER_SUBSETS: Final = {
    "Q_NVLOCACC": ("q_nvlocacc", "v_nvlimsuperv"),
    "Q_NVKINT": (
        "q_nvguiperm", "q_nvsbfbperm", "q_nvinhsmicperm", "m_nvavadh", "m_nvebcl",
        "a_nvmaxredadh1", "a_nvmaxredadh2", "a_nvmaxredadh3",
        "kv_freight", "kv_passenger", "kr", "kt",
    ),
}  # fmt: skip
_SUBSETS: Final = {
    _OF_EVERY_VERSION: tuple(
        {f.name for f in fields(_DEFAULTS)}.difference(*_LATER_SUBSETS.values())
    ),
    **_LATER_SUBSETS,
}


class National(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self._countries: dict[str, frozenset[int]] = {}  # of the subsets that came in a packet
        self._waiting: tuple[float, Packet] | None = None

    def is_foreign(self, nid_c: int, subset: str = _OF_EVERY_VERSION) -> bool:
        countries = self._countries.get(subset)
        return nid_c not in countries if countries else False

    def store(self, item: Item) -> None:
        packet = for_operated_version(item.packet, self.radio.operated_version)  # 6.6.3.2.1
        self._waiting = None  # 3.18.2.9
        if packet["D_VALIDNV"] in (0, NOW):
            self._apply(packet)
        else:
            self._waiting = item.reference.at(metres(packet, packet["D_VALIDNV"])), packet
            self.watch()

    def delete_waiting(self, beyond: float | None = None) -> None:
        if self._waiting and (beyond is None or self._waiting[0] > beyond):
            self._waiting = None

    def group_passed(self, nid_c: int) -> None:
        foreign = [subset for subset in self._countries if self.is_foreign(nid_c, subset)]
        if not foreign:
            return
        text = f"the default values apply: the national values are not for NID_C {nid_c}"
        if _OF_EVERY_VERSION not in foreign:
            text = f"the values that version 1.x did not give are not for NID_C {nid_c}"
            text += ": their defaults apply"
        self.outbox.decide("national_values", text, "3.18.2.5", nid_c=nid_c)
        self._countries = {key: each for key, each in self._countries.items() if key not in foreign}
        defaults = {name: getattr(_DEFAULTS, name) for key in foreign for name in _SUBSETS[key]}
        self.use(replace(self.state.values, **defaults))

    def watch(self) -> None:
        if self._waiting is not None and self.position.front >= self._waiting[0]:
            packet, self._waiting = self._waiting[1], None
            self._apply(packet)

    def _apply(self, packet: Packet) -> None:
        countries = frozenset(entry["NID_C"] for entry in packet["countries"])
        values = NationalValues.from_packet(packet, self.state.values)
        if (countries, values) != (self._countries.get(_OF_EVERY_VERSION), self.state.values):
            text = f"the national values for NID_C {', '.join(map(str, sorted(countries)))} apply"
            self.outbox.decide("national_values", text, "3.18.2.3")
        self._countries |= {subset: countries for subset in _SUBSETS if subset in packet.fields}
        self.use(values)

    def use(self, values: NationalValues) -> None:
        if values != self.state.values:
            self.state.values = values
        self.position.default_accuracy = values.q_nvlocacc
        if not values.q_nvdriver_adhes:  # 3.18.4.6.2.1
            self.kernel.monitoring.slippery = False
