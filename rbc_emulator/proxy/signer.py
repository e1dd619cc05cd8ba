"""Makes the MACs of either end, from the keys and the handshake that went by."""

from typing import Final

from etcs_stack.euroradio import Keys, sapdu
from etcs_stack.euroradio.mac import ZERO_MAC, Macs
from etcs_stack.euroradio.sapdu import FROM_INITIATOR, FROM_RESPONDER, SaPdu

NO_KEYS: Final = "a new MAC needs the key; start the proxy with --kmac, --keys or --no-mac"


class Signer:
    """`obstacle` says why it cannot sign, and is empty once it can."""

    def __init__(self, keys: Keys | None) -> None:
        self.obstacle = NO_KEYS if keys is None else "the proxy has seen no good AU1 and AU2"
        self._keys = keys
        self._macs = Macs(None, b"", b"")
        self._engine = self._trackside = 0

    def learn(self, au1: SaPdu, au2: SaPdu) -> None:
        """AU2's own MAC proves the session key (Subset-037-2 6.2.3.2.1)."""
        if self._keys is None:
            return
        engine, trackside = au1.sender, au2.sender
        kmac = self._keys.kmac(engine.id, trackside)
        self._macs = Macs(kmac, au2.random, au1.random)
        self._engine, self._trackside = engine.id, trackside.id
        if kmac is None and self._keys.authenticated:
            self.obstacle = f"the proxy has no key for {engine} and {trackside}"
        elif au2.mac == au2.expected_mac(self._macs, engine.id):
            self.obstacle = ""
        elif au2.mac == ZERO_MAC:
            self.obstacle = f"{trackside} sends zero MACs; start the proxy with --no-mac"
        elif kmac is None:
            self.obstacle = f"{trackside} sends MACs, and the proxy runs with --no-mac"
        else:
            self.obstacle = f"the proxy's key does not fit the MAC of AU2 from {trackside}"

    def sign(self, from_train: bool, payload: bytes, header: bytes = b"") -> bytes:
        """A DT. `header` keeps the first byte of the one that it replaces."""
        direction = FROM_INITIATOR if from_train else FROM_RESPONDER
        unsigned = (header or sapdu.header(sapdu.Mti.DT, direction)) + payload
        return sapdu.sign(unsigned, self._macs, self._trackside if from_train else self._engine)
