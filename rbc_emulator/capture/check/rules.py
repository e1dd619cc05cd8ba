"""The names of the rules, what they find, and how a run is set."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Final, Literal, NamedTuple, Protocol

from etcs_stack.errors import InputError, suggestion
from etcs_stack.euroradio import Keys

Severity = Literal["error", "warning"]
Side = Literal["train", "track"]


class Rule(NamedTuple):
    """`severity` is the highest: where the capture leaves a doubt, an error becomes a warning."""

    name: str
    clause: str
    severity: Severity
    finds: str


# fmt: off
_ROWS: Final[tuple[tuple[str, str, Severity, str], ...]] = (
    ("ale-framing", "Subset-098 6.4.5", "error", "Bytes that are no ALE packet"),
    ("ale-sequence", "Subset-098 6.5.3.3.2", "error", "A sequence number out of turn"),
    ("ale-type", "Subset-098 6.5", "error", "A packet type that does not fit its SaPDU"),
    ("ale-profile", "Subset-037-1 table 3", "warning",
     "Application type, class of service or N/R flag not those of ETCS"),
    ("handshake-order", "Subset-037-2 6.3.3.5", "error",
     "A SaPDU out of turn: AU1, AU2, AU3, AR, then data until DI"),
    ("sapdu-form", "Subset-037-2 6.2.5", "error", "A SaPDU of wrong size or safety feature"),
    ("direction-flag", "Subset-037-2 6.2.5", "error", "The other end's direction flag"),
    ("bad-mac", "Subset-037-2 6.2.3.2.1", "error", "A wrong MAC, where the key fits others"),
    ("key-mismatch", "Subset-037-2 6.2.3.2.3", "warning", "A key that fits no MAC of a connection"),
    ("zero-mac", "Subset-037-2 6.2.3.2.1", "warning", "MACs of zeros"),
    ("identity", "Subset-037-1 table 3", "warning",
     "An ETCS ID that is not the NID_ENGINE, or not the one called"),
    ("disconnect-reason", "Subset-037-2 6.3.3.5", "warning", "A DI for a fault, in words"),
    ("connection-lost", "Subset-098 6.5.4.2", "warning", "TCP closed without DI"),

    ("undecodable", "8.4.4.2.1", "error", "A wrong length, or an unknown message"),
    ("wrong-sender", "8.5", "error", "A message that only the other end may send"),
    ("invalid-value", "3.16.3.1.1", "error", "A spare value, or not the prescribed one"),
    ("packet-not-allowed", "8.4.4.4", "error",
     "A packet that is unknown, repeated, misplaced or not for this message"),
    ("packet-missing", "8.4.4.3", "error", "A mandatory packet that is absent"),
    ("packet-length", "7.3.3.2", "error", "A packet whose content disagrees with L_PACKET"),
    ("train-number", "7.5.1.92", "warning", "A running number that looks padded with zeros"),
    ("mode-level", "3.6.5.1.8", "error", "A report of a mode that its level does not have"),
    ("error-reported", "3.16.4", "warning", "The train reports an error (packet 4)"),

    ("session-opening", "3.5.3.7", "error", "A message out of turn in 155, 32, 159"),
    ("session-ending", "3.5.5", "error", "A message after 156 or 39, or 39 without 156"),
    ("session-expired", "3.5.4.2.1", "warning", "A session resumed after more than 5 minutes"),

    ("stamp-order", "3.16.3.3.2", "error", "A time stamp that does not increase"),
    ("stamp-unknown", "3.16.3.2.1", "error", "T_TRAIN unknown after the session's opening"),
    ("stamp-ahead", "3.16.3.2.2", "error", "A trackside stamp ahead of the train's clock"),
    ("contact-gap", "3.16.3.4.7", "error", "No message for longer than T_NVCONTACT"),

    ("ack-missing", "3.16.3.5.1", "error", "No 146 for a message with M_ACK"),
    ("wrong-reference", "3.16.3.5.3", "error", "An answer that names no request"),
    ("opening-unanswered", "3.5.3.7", "error", "No 32 for 155, or no 159 or 154 for 32"),
    ("termination-unanswered", "3.5.5.2", "error", "No 39 for 156"),
    ("start-unanswered", "5.4.3.2", "error", "No 40, 41 or 43 for a 157 without valid position"),
    ("train-data-unanswered", "3.18.3.4.1", "error", "No 8 for 129"),
    ("shunting-unanswered", "5.6.2.2", "warning", "No 27 or 28 for 130"),
    ("trip-unanswered", "5.11.2.2", "error", "No 6 for the report of PT"),
    ("end-unanswered", "5.5.3.1.3", "error", "No order to terminate for 150"),
    ("shortening-unanswered", "3.8.6.1", "error", "No 137 or 138 for 9"),
    ("emergency-unanswered", "3.10.1.4", "error", "No 147 for 15 or 16"),
    ("revocation-without-ack", "3.10.3.2", "warning", "Message 18 without M_ACK"),

    ("report-period", "3.6.5.1.5", "error", "Reports further apart than T_CYCLOC"),
    ("report-distance", "3.6.5.1.5", "error", "Reports further apart than D_CYCLOC"),
    ("report-location", "3.6.5.1.5", "error", "No report at a D_LOC"),
    ("report-group", "3.6.5.1.5", "error", "No report at a balise group, despite M_LOC"),
    ("report-now", "3.6.5.1.5", "error", "No report for M_LOC now"),
    ("ma-request-cycle", "3.8.2.4", "warning", "An MA request not repeated every T_CYCRQST"),

    ("ma-before-train-data", "4.8.3", "error", "An MA before message 8"),
    ("ma-not-covered", "3.7.2.3", "error", "An MA beyond its speed or gradient profile"),
    ("ma-direction", "3.6.3.1.3", "warning", "An MA for the other direction than the train's"),
    ("ma-during-emergency", "3.10.2.4", "warning", "An MA while an emergency stop stands"),
    ("shortening-not-shorter", "3.8.6.1", "warning", "A message 9 that ends beyond the EOA"),
    ("lrbg-not-reported", "3.6.2.2.2", "error", "An LRBG that the train has not reported"),
    ("lrbg-stale", "3.6.2.2.2", "warning", "An LRBG older than the last eight reported"),
    ("lrbg-unknown", "3.6.2.2.2", "error", "LRBG unknown in an MA, or after a known one"),
)
# fmt: on
RULES: Final = {row[0]: Rule(*row) for row in _ROWS}


class Finding(NamedTuple):
    """`side` sent the message at `frame`, or failed to answer it. `text` has no clause in it."""

    frame: int
    time: float
    rule: str
    clause: str
    severity: Severity
    side: Side
    nid_engine: int | None
    text: str


def rule_names(names: Iterable[str]) -> frozenset[str]:
    """As users write them. Raises InputError for one that is no rule's."""
    found = frozenset(name.strip().lower().replace("_", "-") for name in names)
    for name in sorted(found - RULES.keys()):
        hint = suggestion(name, RULES) or "; 'pcap check --list-rules' has the names"
        raise InputError(f"there is no rule {name!r}{hint}")
    return found


@dataclass(frozen=True)
class Settings:
    """`transit` is the longest that a message takes to arrive and be acted on, in seconds.

    `t_nvcontact` is for a line that gives its national values by balise.
    """

    off: frozenset[str] = frozenset()
    transit: float = 5.0
    t_nvcontact: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "off", rule_names(self.off))
        if not self.transit > 0:
            raise InputError("the transit time must be more than 0 s")

    def for_keys(self, keys: Keys | None) -> "Settings":
        """Whoever says that there are no MACs need not be told so."""
        if keys is None or keys.authenticated:
            return self
        return replace(self, off=self.off | {"zero-mac"})


class Place(Protocol):
    @property
    def frame(self) -> int: ...

    @property
    def time(self) -> float: ...


class Find(Protocol):
    """Notes a finding. Unless it is `sure`, it is a warning at most."""

    def __call__(
        self, rule: str, at: Place, side: Side, text: str, *, sure: bool = True, clause: str = ""
    ) -> None: ...


def side_of(from_train: bool) -> Side:
    return "train" if from_train else "track"


def sender(from_train: bool) -> str:
    return "the train" if from_train else "the trackside"


def tally(errors: int, warnings: int) -> str:
    if not errors and not warnings:
        return "No findings"
    return f"{errors} error{'s' * (errors != 1)}, {warnings} warning{'s' * (warnings != 1)}"
