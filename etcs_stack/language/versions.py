"""The language of each system version, derived when it is first asked for."""

from dataclasses import replace
from functools import cache
from typing import Final

from etcs_stack.language.catalogue import Language
from etcs_stack.language.declared import later, messages, packets, version_1
from etcs_stack.language.version import (
    V1_0,
    V1_1,
    V2_0,
    V2_1,
    V2_2,
    V2_3,
    V3_0,
    VERSIONS,
    SystemVersion,
)

_DERIVATIONS: Final = {
    V1_0: (V1_1, version_1.version_1_0),
    V1_1: (V2_0, version_1.version_1_1),
    V2_1: (V2_0, later.version_2_1),
    V2_2: (V2_1, later.version_2_2),
    V2_3: (V2_2, later.version_2_3),
    V3_0: (V2_3, later.version_3_0),
}


def readable_as(version: SystemVersion) -> SystemVersion | None:
    """The known version in which to read this one: a higher Y is compatible (3.17.3.11)."""
    return max((v for v in VERSIONS if v.major == version.major and v <= version), default=None)


@cache
def language_of(version: SystemVersion) -> Language:
    """The layouts of a version; of 2.0 where its X is unknown, for the invariant messages."""
    if version == V2_0:
        layouts = (*packets.TRACK_PACKETS, *packets.TRAIN_PACKETS, *messages.MESSAGES)
        return Language(V2_0).with_layouts(*layouts)
    if version not in _DERIVATIONS:
        return language_of(readable_as(version) or V2_0)
    neighbour, derive = _DERIVATIONS[version]
    return replace(derive(language_of(neighbour)), version=version)


@cache
def telegram_language(m_version: int) -> Language | None:
    """The language of a telegram with this M_VERSION, unless its X is unknown."""
    known = readable_as(SystemVersion.from_wire(m_version))
    return language_of(known) if known else None
