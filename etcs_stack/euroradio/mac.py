"""Session keys and message authentication codes (Subset-037-2 6.2.2, 6.2.3.2)."""

from typing import Final

from cryptography.hazmat.decrepit.ciphers.algorithms import TripleDES
from cryptography.hazmat.primitives.ciphers import Cipher, CipherContext, modes

KEY_SIZE: Final = 24
MAC_SIZE: Final = 8
ZERO_MAC: Final = bytes(MAC_SIZE)
_BLOCK: Final = 8


def _triple_des(key: bytes) -> CipherContext:
    return Cipher(TripleDES(key), modes.ECB()).encryptor()


class CbcMac:
    """Single DES in CBC mode with k1, then decryption with k2 and encryption with k3.

    The cipher contexts are kept: setting them up costs five times as much as a MAC.
    """

    __slots__ = ("_chain", "_last", "_state")

    def __init__(self, key: bytes) -> None:
        self._chain = Cipher(TripleDES(key[:8] * 3), modes.CBC(bytes(_BLOCK))).encryptor()
        self._state = 0
        # The last block's DES with k1 and the two closing steps are one triple DES.
        self._last = _triple_des(key)

    def __call__(self, data: bytes) -> bytes:
        data += bytes(-len(data) % _BLOCK)
        last = int.from_bytes(data[-_BLOCK:])
        if len(data) > _BLOCK:
            # The context still chains from the previous call; this XOR cancels that.
            first = (int.from_bytes(data[:_BLOCK]) ^ self._state).to_bytes(_BLOCK)
            self._state = int.from_bytes(self._chain.update(first + data[_BLOCK:-_BLOCK])[-_BLOCK:])
            last ^= self._state
        return self._last.update(last.to_bytes(_BLOCK))


def session_key(kmac: bytes, ra: bytes, rb: bytes) -> bytes:
    """KSMAC (6.2.3.2.3.13-16). RB comes from the initiator, RA from the responder."""
    left, right = ra[:4] + rb[:4], ra[4:] + rb[4:]
    reversed_key = kmac[16:] + kmac[8:16] + kmac[:8]
    return _triple_des(kmac).update(left + right) + _triple_des(reversed_key).update(left)


class Macs:
    """The MACs of one connection, both ways. Without a KMAC every MAC is zero."""

    __slots__ = ("_cbc_mac", "ra", "rb")

    def __init__(self, kmac: bytes | None, ra: bytes, rb: bytes) -> None:
        self.ra, self.rb = ra, rb
        self._cbc_mac = None if kmac is None else CbcMac(session_key(kmac, ra, rb))

    def compute(self, receiver_id: int, message: bytes) -> bytes:
        """Length and destination address are covered, though never sent (6.2.3.2.1)."""
        if self._cbc_mac is None:
            return ZERO_MAC
        return self._cbc_mac(((len(message) + 3) << 24 | receiver_id).to_bytes(5) + message)
