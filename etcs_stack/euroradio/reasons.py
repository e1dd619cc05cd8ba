"""Why a safe connection ends: the reasons and sub-reasons of Subset-037-2 6.3.3.5."""

from typing import Final, NamedTuple

CLAUSE: Final = "Subset-037-2 6.3.3.5"
OTHER: Final = 127


class Reason(NamedTuple):
    kind: str
    text: str


# A sub-reason of None stands for every one that has no row of its own.
REASONS: Final[dict[tuple[int, int | None], Reason]] = {
    (0, None): Reason("released", "normal release"),
    (1, None): Reason("transport", "transport failure"),
    (1, 1): Reason("transport", "network error"),
    (1, 2): Reason("transport", "no network resource"),
    (1, 3): Reason("transport", "service unavailable for now"),
    (1, 5): Reason("transport", "transport failure of unknown cause"),
    (1, 6): Reason("transport", "called user unavailable"),
    (1, 8): Reason("transport", "mobile not registered"),
    (3, None): Reason("no_key", "missing or invalid safety parameter"),
    (3, 2): Reason("no_key", "no key (KMAC) for this engine and trackside"),
    (3, 3): Reason("no_key", "a problem with the key"),
    (3, 4): Reason("no_key", "the key is not valid now"),
    (3, 29): Reason("protocol", "safety feature not supported"),
    (4, None): Reason("key_mismatch", "bad MAC"),
    (4, 1): Reason("protocol", "bad MAC on DT"),
    (4, 2): Reason("key_mismatch", "key mismatch: bad MAC on AU2"),
    (4, 3): Reason("key_mismatch", "key mismatch: bad MAC on AU3"),
    (4, 4): Reason("key_mismatch", "key mismatch: bad MAC on AR"),
    (5, None): Reason("protocol", "failure in sequence integrity"),
    (5, 1): Reason("protocol", "authentication message after the set-up"),
    (6, None): Reason("protocol", "wrong direction flag"),
    (6, 1): Reason("protocol", "direction flag 0 where 1 is due"),
    (6, 2): Reason("protocol", "direction flag 1 where 0 is due"),
    (7, None): Reason("timeout", "time-out"),
    (7, 3): Reason("timeout", "T_estab ran out"),
    (8, None): Reason("protocol", "invalid SaPDU field"),
    (8, 1): Reason("protocol", "invalid information field"),
    (8, 4): Reason("wrong_identity", "AU2 from an unexpected ETCS ID"),
    (8, 5): Reason("protocol", "AU1 header on a body that is no AU1"),
    (9, None): Reason("protocol", "SaPDU out of order in the set-up"),
    (9, 1): Reason("protocol", "AU2 was due"),
    (9, 2): Reason("protocol", "AU3 was due"),
    (9, 3): Reason("protocol", "AR was due"),
    (10, None): Reason("protocol", "wrong SaPDU size"),
    (10, 1): Reason("protocol", "wrong size of AU1"),
    (10, 2): Reason("protocol", "wrong size of AU2"),
    (10, 3): Reason("protocol", "wrong size of AU3"),
    (10, 5): Reason("protocol", "wrong size of DT"),
    (10, 8): Reason("protocol", "wrong size of AR"),
    (OTHER, None): Reason("protocol", "no specific reason"),
}


def explain(codes: tuple[int, int] | None) -> Reason:
    """The kind and the words, with the codes, for a DI. None stands for a malformed one."""
    if codes is None:
        return Reason("protocol", "unknown reason (malformed DI)")
    reason, sub = codes
    unlisted = "national or private reason" if reason > OTHER else "reserved reason"
    row = REASONS.get(codes) or REASONS.get((reason, None)) or Reason("protocol", unlisted)
    return Reason(row.kind, f"{row.text} (reason {reason}/{sub})")
