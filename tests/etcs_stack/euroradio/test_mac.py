from cryptography.hazmat.decrepit.ciphers.algorithms import TripleDES
from cryptography.hazmat.primitives.ciphers import Cipher, modes
from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.euroradio.mac import CbcMac


def step_by_step(key, data):
    """Subset-037-2 6.2.2 as it is written, with a new cipher for every block."""
    k1, k2, k3 = (Cipher(TripleDES(key[at : at + 8] * 3), modes.ECB()) for at in (0, 8, 16))
    state = bytes(8)
    for at in range(0, len(data), 8):
        block = data[at : at + 8].ljust(8, b"\0")
        state = k1.encryptor().update(bytes(a ^ b for a, b in zip(state, block, strict=True)))
    return k3.encryptor().update(k2.decryptor().update(state))


@given(st.binary(min_size=24, max_size=24), st.lists(st.binary(min_size=1, max_size=40)))
def test_kept_cipher_contexts_carry_nothing_from_one_mac_to_the_next(key, messages):
    mac = CbcMac(key)
    assert [mac(each) for each in messages] == [step_by_step(key, each) for each in messages]
