"""System versions (SRS 3.17.2) and their wire form, M_VERSION."""

from typing import Final, NamedTuple


class SystemVersion(NamedTuple):
    major: int
    minor: int

    @classmethod
    def from_wire(cls, m_version: int) -> "SystemVersion":
        return cls(m_version >> 4, m_version & 15)

    @classmethod
    def parse(cls, text: str) -> "SystemVersion":
        """Read "2.0" or "2,0". Raises ValueError unless the language of that version is known."""
        for version in VERSIONS:
            if str(version) == text.strip().replace(",", "."):
                return version
        known = ", ".join(map(str, VERSIONS))
        raise ValueError(f"{text!r} is not a system version; the versions are {known}")

    @property
    def m_version(self) -> int:
        return self.major << 4 | self.minor

    def __str__(self) -> str:
        return f"{self.major}.{self.minor}"


V1_0: Final = SystemVersion(1, 0)
V1_1: Final = SystemVersion(1, 1)
V2_0: Final = SystemVersion(2, 0)
V2_1: Final = SystemVersion(2, 1)
V2_2: Final = SystemVersion(2, 2)
V2_3: Final = SystemVersion(2, 3)
V3_0: Final = SystemVersion(3, 0)
VERSIONS: Final = (V1_0, V1_1, V2_0, V2_1, V2_2, V2_3, V3_0)
