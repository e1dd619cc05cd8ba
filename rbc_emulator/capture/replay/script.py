"""What the scenarios of both sides share: the line, the messages to send, and the YAML text."""

from collections import Counter
from typing import Any, Final

from etcs_stack.errors import printable
from etcs_stack.identity import split_id
from etcs_stack.language import CodecError, encode_message, from_form, to_form
from etcs_stack.language.model import Message
from etcs_stack.language.version import V1_0
from etcs_stack.modes import Level
from etcs_stack.timestamps import TICKS_PER_SECOND, UNKNOWN_TIME, ticks_between
from rbc_emulator.capture import wording
from rbc_emulator.capture.replay.recorded import Item, Recorded
from rbc_emulator.line.values import LINE_VERSIONS
from rbc_emulator.scenario_text import block, literal

SHORTEST_WAIT: Final = 0.2  # seconds; less is the time that an answer took
LONGEST_WAIT: Final = 86_400.0
_RUN_IN: Final = 500.0  # metres of line in rear of everything
_RUN_OUT: Final = 3_000.0
_CLOSEST_GROUPS: Final = 15.0


def metres(distance: float) -> str:
    return f"{distance:.0f} m"


def _pruned(value: Any) -> Any:
    """An empty list need not be written."""
    if isinstance(value, dict):
        return {
            key: _pruned(each)
            for key, each in value.items()
            if each != [] or key == "packets" or key.isupper()
        }
    if isinstance(value, list):
        return [_pruned(each) for each in value]
    return value


def orders_termination(item: Item) -> bool:
    packet = item.message and item.message.packet(42)
    return bool(packet and packet["Q_RBC"] == 0)


class Script:
    """`caveats` has what the scenario cannot replay."""

    side: str
    usage: str

    def __init__(self, recorded: Recorded) -> None:
        self.recorded = recorded
        self.caveats: list[str] = []
        self.time = 0.0  # of the recording, which the steps so far have reached
        self._lines: list[str] = []
        self._stamps: dict[bool, int] = {}  # the latest of each end
        fronts = [report.front for report in recorded.reports if report.front is not None]
        places = [*fronts, *(group.position for group in recorded.groups.values())] or [0.0]
        self.offset = _RUN_IN - min(places)  # from the tracker's axis to the line
        self._length = max(places) + self.offset + _RUN_OUT
        if recorded.has_gaps:
            self.caveat(
                "the capture has gaps in this session, and the scenario lacks what they hid"
            )

    def train(self) -> dict[str, Any]:
        raise NotImplementedError

    def write_steps(self) -> None:
        raise NotImplementedError

    def caveat(self, text: str) -> None:
        if text not in self.caveats:
            self.caveats.append(text)

    def step(self, step: dict[str, Any] | str) -> None:
        self._lines += block([step], 2)

    def expect(self, **keys: Any) -> None:
        self.step({"expect": keys})

    def comment(self, item: Item) -> None:
        lines = [f"frame {item.record.frame}: {wording.describe(item.record)}"]
        lines += [f"{f.severity} of the {f.side}: {f.text} ({f.clause})" for f in item.findings]
        self._lines += [f"  # {printable(line)}" for line in lines]

    def wait_until(self, time: float, spent: float = 0.0) -> None:
        """`spent` is what the next step takes by itself."""
        if (seconds := min(time - self.time - spent, LONGEST_WAIT)) >= SHORTEST_WAIT:
            self.step({"wait": f"{round(seconds, 1):g} s"})
            self.time += round(seconds, 1)
        self.time += spent

    def form(self, item: Item) -> dict[str, Any]:
        """The message as recorded, with a fresh stamp that keeps the old one's fault."""
        record, message = item.record, item.message
        if record.mac == "bad" and record.connection.key_fits:
            direction = "train_to_track" if item.from_train else "track_to_train"
            fault = {"action": "corrupt_mac", "direction": direction, "message": item.nid}
            self.step({"radio_fault": fault | {"count": 1}})
        if message is None or (form := _faithful_form(item, message)) is None:
            return {"hex": record.payload.hex().upper()}
        form.pop("NID_ENGINE", None)
        del form["T_TRAIN"]
        stamp, last = message["T_TRAIN"], self._stamps.get(item.from_train)
        if stamp == UNKNOWN_TIME:
            form["T_TRAIN"] = stamp
        else:
            self._stamps[item.from_train] = stamp
            if last is not None and (back := ticks_between(stamp, last)) >= 0:
                form["T_TRAIN"] = f"last - {back / TICKS_PER_SECOND:.2f} s" if back else "last"
            elif (
                not item.from_train
                and item.ahead > 0
                and (item.ahead > 5 or item.breaks("stamp-ahead"))
            ):
                form["T_TRAIN"] = f"now + {item.ahead:.2f} s"
        if not item.breaks("wrong-reference"):
            form.pop("T_TRAIN_REF", None)
        return dict(literal(_pruned(form)))

    def line(self) -> dict[str, Any]:
        recorded = self.recorded
        countries = Counter(split_id(identity)[0] for identity in recorded.groups)
        rbc_country, nid_rbc = split_id(recorded.trackside.id) if recorded.trackside else (0, 1)
        nid_c = countries.most_common(1)[0][0] if countries else rbc_country
        groups: list[dict[str, Any]] = []
        last = -_CLOSEST_GROUPS
        for identity, group in sorted(recorded.groups.items(), key=lambda each: each[1].position):
            country, nid_bg = split_id(identity)
            if (
                country != nid_c
                or nid_bg == 16383
                or group.position + self.offset < last + _CLOSEST_GROUPS
            ):
                self.caveat(
                    f"the line lacks group {country}/{nid_bg}: another country, or too close"
                )
                continue
            last = group.position + self.offset
            groups.append({"nid_bg": nid_bg, "at": metres(last)})
            if group.sense < 0:
                groups[-1]["orientation"] = "falling"
        version = max(each for each in LINE_VERSIONS if each <= max(recorded.version, V1_0))
        if version != recorded.version:
            self.caveat(f"the session has version {recorded.version}; our ends operate {version}")
        fastest = max((report.kmh for report in recorded.reports), default=0)
        line = {
            "name": "From the capture",
            "nid_c": nid_c,
            "system_version": str(version),
            "length": metres(self._length),
            "rbcs": [{"nid_rbc": min(nid_rbc, 16382), "from": "0 m"}],
            "speeds": [{"from": "0 m", "limit": f"{max(fastest, 40)} km/h"}],
            "gradients": [{"from": "0 m", "permille": 0}],
            "balise_groups": groups or [{"nid_bg": 1, "at": metres(self._length - 100)}],
        }
        if recorded.reports and recorded.reports[0].level is Level.L3:
            line["levels"] = [{"from": "0 m", "level": 3}]
        return line

    def text(self) -> str:
        first = self.recorded.items[0].record
        head = {
            "format": 1,
            "name": printable(
                f"The {self.side} of {self.recorded.source}, from frame {first.frame}"
            ),
            "description": self.usage,
            "line": self.line(),
            "train": {"nid_engine": first.session.nid_engine, **self.train()},
        }
        self.write_steps()
        notes = [f"# Note: {printable(each)}." for each in self.caveats]
        return "\n".join([*notes, *block(head, 0), "steps:", *self._lines, ""])


def _faithful_form(item: Item, message: Message) -> dict[str, Any] | None:
    """None unless the form gives the same message again."""
    version = item.record.version
    try:
        form = to_form(message, version)
        again = from_form(form, version)
        same = isinstance(again, Message) and encode_message(again, version) == encode_message(
            message, version
        )
    except CodecError:
        return None
    return form if same else None
