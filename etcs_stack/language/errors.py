"""The codec's own errors."""

from collections.abc import Sequence

from etcs_stack.errors import InputError
from etcs_stack.language.version import SystemVersion


class CodecError(InputError):
    """Bits are not a message, or values do not make one."""


class DecodeError(CodecError):
    """A fault of layout, at bit offset `bit` from the start, in the variable `field`.

    `fits` has the other system versions in which the same bytes have a sound layout.
    """

    def __init__(
        self, cause: str, bit: int, field: str, clause: str, packet: int | None = None
    ) -> None:
        super().__init__(cause, bit, field, clause, packet)
        self.cause, self.bit, self.field, self.clause = cause, bit, field, clause
        self.packet = packet
        self.fits: Sequence[SystemVersion] = ()

    def __str__(self) -> str:
        where = self.field if self.packet is None else f"{self.field} of packet {self.packet}"
        versions = ", ".join(map(str, self.fits))
        hint = f"; it fits system version {versions}" if versions else ""
        return f"bit {self.bit}, {where}: {self.cause} ({self.clause}){hint}"


class EncodeError(CodecError):
    """A value is missing or does not fit. `path` leads to it, by keys and list indexes."""

    def __init__(self, cause: str, path: Sequence[str | int] = ()) -> None:
        super().__init__(cause, path)
        self.cause, self.path = cause, tuple(path)

    def inside(self, *steps: str | int) -> "EncodeError":
        return EncodeError(self.cause, (*steps, *self.path))

    def __str__(self) -> str:
        where = "".join(f"[{s}]" if isinstance(s, int) else f".{s}" for s in self.path)
        return f"{where.removeprefix('.')}: {self.cause}" if where else self.cause
