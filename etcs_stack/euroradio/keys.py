"""The pre-shared keys (KMAC). No repr and no error shows one."""

import re
from collections.abc import Mapping
from pathlib import Path

from etcs_stack.errors import InputError
from etcs_stack.euroradio.mac import KEY_SIZE
from etcs_stack.identity import Address

# The engine, then the trackside or only its ID type. None stands for any.
Holders = tuple[int | None, Address | int | None]


def parse_kmac(text: str) -> bytes:
    """48 hex digits; spaces, colons or hyphens may group them."""
    digits = re.sub(r"[\s:-]", "", text).lower().removeprefix("0x")
    if stray := re.search(r"[^0-9a-f]", digits):
        raise InputError(f"character {stray.start() + 1} of the key is not a hex digit")
    if len(digits) != 2 * KEY_SIZE:
        raise InputError(f"a key has {2 * KEY_SIZE} hex digits (24 bytes), not {len(digits)}")
    return bytes.fromhex(digits)


class Keys:
    """Which KMAC an engine shares with an RBC or RIU."""

    __slots__ = ("_table",)

    def __init__(self, table: Mapping[Holders, bytes] | None) -> None:
        self._table = table

    @classmethod
    def single(cls, hex: str) -> "Keys":
        """One key for every engine and trackside."""
        return cls({(None, None): parse_kmac(hex)})

    @classmethod
    def load(cls, path: Path | str) -> "Keys":
        """Read a key file."""
        from etcs_stack.euroradio.key_file import read_key_file  # pydantic is slow to import

        return cls(read_key_file(path))

    @classmethod
    def no_mac(cls) -> "Keys":
        """Send zero MACs and check none."""
        return cls(None)

    @property
    def authenticated(self) -> bool:
        return self._table is not None

    def kmac(self, nid_engine: int, trackside: Address) -> bytes | None:
        """The most specific key: one that names the engine beats one that names the trackside."""
        table = self._table or {}
        for engine in (nid_engine, None):
            for other in (trackside, trackside.type, None):
                if (key := table.get((engine, other))) is not None:
                    return key
        return None

    def __repr__(self) -> str:
        return "Keys.no_mac()" if self._table is None else f"<Keys: {len(self._table)} hidden>"
