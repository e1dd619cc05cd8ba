"""Orders from the trackside: packets 2, 42, 45, 131, 133 and 143."""

from typing import Final

from etcs_stack.identity import UNKNOWN_RBC, Address, join_id
from etcs_stack.language.model import Packet
from etcs_stack.language.version import SystemVersion
from etcs_stack.modes import Mode
from onboard_stub.radio.context import Context
from onboard_stub.radio.equipment import Contact
from onboard_stub.radio.handover import Handover
from onboard_stub.radio.infill import Infill
from onboard_stub.radio.session import Role, Session
from onboard_stub.radio.sessions import Sessions
from onboard_stub.radio.versions import Versions

_STORE_ONLY: Final = {Mode.SH: "4.4.8.1.5.1", Mode.PS: "4.4.20.1.12"}


class Orders:
    def __init__(
        self,
        context: Context,
        versions: Versions,
        sessions: Sessions,
        handover: Handover,
        infill: Infill,
    ) -> None:
        self._context = context
        self._versions = versions
        self._sessions = sessions
        self._handover = handover
        self._infill = infill
        self.registered = context.equipment.terminals > 0
        self.network = context.equipment.default_network

    def carry_out(self, packet: Packet, source: Session | None) -> None:
        match packet.nid:
            case 2:
                self._versions.ordered(SystemVersion.from_wire(packet["M_VERSION"]))
            case 42:
                self._manage_rbc_session(packet, source)
            case 45 if packet["NID_MN"] == self.network:
                self._ignore(packet, "that radio network is in use already", "3.5.6.5 a)")
            case 45:
                self.register(packet["NID_MN"], "3.5.6.5")
            case 131:
                self._announce_handover(packet)
            case 133 | 143:
                self._manage_riu_session(packet, source)
            case _:
                raise ValueError(f"packet {packet.nid} is no order to the radio")

    def call_rbc(self, contact: Contact, clause: str) -> None:
        sessions = self._sessions
        session = sessions.find(contact.address)
        if session and self._handover.order:
            return  # the handover decides on the roles
        for other in sessions.live():
            if other.is_rbc and other is not session:
                sessions.terminate(other, f"{contact.address} is to be called", "3.5.3.5.2")
        self._handover.order = None
        sessions.rbc = contact
        sessions.open(contact, Role.SUPERVISING, clause).role = Role.SUPERVISING

    def register(self, nid_mn: int, clause: str) -> None:
        if nid_mn == self.network:
            return
        self.network = nid_mn
        text = f"the mobile terminals register to radio network {f'{nid_mn:06X}'.rstrip('F')}"
        if self._sessions.all:
            text, clause = f"{text}, those in use once their session has ended", "3.5.6.6"
        self._context.outbox.decide("network", text, clause, nid_mn=nid_mn)

    def _manage_rbc_session(self, packet: Packet, source: Session | None) -> None:
        contact = self._rbc_named_in(packet)
        if not packet["Q_RBC"]:
            if packet["NID_RBC"] == UNKNOWN_RBC and source:
                contact = Contact(source.peer)
            if contact:
                self._terminate(packet, contact.address)
                return
        if contact is None:
            self._ignore(packet, "no last known RBC is stored", "3.5.3.13.1")
        elif self._has_network(packet):
            if self._may_call(packet):
                self._note_if_called(packet, contact)
                self.call_rbc(contact, "3.5.3.4 b)")
            else:
                self._sessions.rbc = contact

    def _announce_handover(self, packet: Packet) -> None:
        contact = self._rbc_named_in(packet)
        if contact is None:
            self._ignore(packet, "no last known RBC is stored", "3.5.3.13.1")
        else:
            call = self._has_network(packet) and self._may_call(packet)
            self._handover.announce(contact, call=call)

    def _manage_riu_session(self, packet: Packet, source: Session | None) -> None:
        riu = Contact(Address.riu(packet["NID_C"], packet["NID_RIU"]), packet["NID_RADIO"])
        if not packet["Q_RIU"]:
            self._terminate(packet, riu.address)
        elif not self._context.equipment.terminals:
            self._ignore(packet, "the train has no radio", "3.9.3.3 b)")
        elif self._has_network(packet):
            if packet.nid == 133:
                self._infill.enter(riu, join_id(packet["NID_C_BG"], packet["NID_BG"]))
            else:
                self._note_if_called(packet, riu)
                self._infill.call_neighbour(riu, source)

    def _rbc_named_in(self, packet: Packet) -> Contact | None:
        if packet["NID_RBC"] == UNKNOWN_RBC:  # 3.5.3.13
            return self._sessions.rbc
        return Contact(Address.rbc(packet["NID_C"], packet["NID_RBC"]), packet["NID_RADIO"])

    def _terminate(self, packet: Packet, peer: Address) -> None:
        session = self._sessions.find(peer)
        if session is None:
            self._ignore(packet, f"there is no session with {peer} to terminate", "3.5.5.1 a)")
        else:
            clause = "3.5.5.1 a)" if session.established else "3.5.5.7"
            self._sessions.terminate(session, "the trackside orders it", clause)

    def _has_network(self, packet: Packet) -> bool:
        if not self.registered:
            text = f"packet {packet.nid} rejected: no mobile terminal is registered to a network"
            self._context.outbox.decide("rejected", text, "3.5.6.7", packet=packet.nid)
        return self.registered

    def _may_call(self, packet: Packet) -> bool:
        mode = self._context.situation.mode
        if mode in _STORE_ONLY:
            cause, clause = f"in {mode} the RBC is only stored", _STORE_ONLY[mode]
        elif mode is Mode.SL and not packet["Q_SLEEPSESSION"]:
            cause, clause = "it is not for sleeping units", "3.5.3.5 d)"
        else:
            return True
        text = f"order of packet {packet.nid} to call an RBC ignored: {cause}"
        self._context.outbox.decide("ignored", text, clause, packet=packet.nid)
        return False

    def _note_if_called(self, packet: Packet, contact: Contact) -> None:
        if self._sessions.find(contact.address):
            self._ignore(packet, f"there is a session with {contact.address} already", "3.5.3.4.1")

    def _ignore(self, packet: Packet, cause: str, clause: str) -> None:
        text = f"packet {packet.nid} ignored: {cause}"
        self._context.outbox.decide("ignored", text, clause, packet=packet.nid)
