"""The recorded train's messages, sent again with no on-board behind them."""

from typing import Any, Final

from rbc_emulator.capture.replay.recorded import Item, Recorded
from rbc_emulator.capture.replay.script import Script, metres, orders_termination

_SENDING: Final = 0.08  # seconds that the step train_sends takes
# What the SRS makes an RBC answer, with every answer that it leaves open.
_OWED: Final[dict[int, dict[str, Any]]] = {
    155: {"message": 32},
    157: {"message": [40, 41, 43]},
    129: {"message": 8},
    130: {"message": [27, 28]},
    150: {"message": 24, "packet": 42, "Q_RBC": 0},
    156: {"message": 39},
}
# What an RBC starts by itself, and the train then answers.
_ORDERS: Final = frozenset((9, 15, 16, 18, 34))
_VALID: Final = 1  # Q_STATUS


class TrainScript(Script):
    side = "train"
    usage = "Sends what the recorded train sent, to our RBC or with --rbc to another."

    def __init__(self, recorded: Recorded) -> None:
        super().__init__(recorded)
        self._acknowledging = False
        self._last_report: dict[str, Any] = {}

    def train(self) -> dict[str, Any]:
        fronts = (report.front for report in self.recorded.reports if report.front is not None)
        return {"start": metres(next(fronts, 0.0) + self.offset)}

    def write_steps(self) -> None:
        items = self.recorded.items
        connection, ending, authorised = None, False, False
        waiting: set[int] = set()  # requests whose repetition needs no answer of its own
        for item in items:
            if item.record.connection is not connection:
                self._call(
                    item,
                    connection is not None and not self.recorded.released_by_train.get(connection),
                )
                connection = item.record.connection
            if not item.from_train:
                if item.nid in _ORDERS or (orders_termination(item) and not ending):
                    self._prompt(item)
                    ending |= orders_termination(item)
                if item.record.answers is not None:
                    waiting.discard(item.record.answers.nid)
            elif item.nid != 146 or item.breaks("wrong-reference"):
                self._send(item)
                ending |= item.nid == 150
                if item.nid not in waiting and self._is_heeded(item):
                    self._expect_answer(item, authorised)
                    waiting |= {item.nid} - {132}
                    authorised |= item.nid == 132 and bool(item.answers)
        self._stop_acknowledging()
        self.step("train_hangs_up")

    def _stop_acknowledging(self) -> None:
        if self._acknowledging:
            self._acknowledging = False
            self.step({"wait": "0.2 s"})
            self.step({"cancel": "acknowledge"})
            self.step({"wait": "0.1 s"})  # for one that is under way

    def _acknowledge(self, items: list[Item]) -> None:
        """Another RBC asks for other acknowledgements, so these are a reaction."""
        missed = sorted({item.nid for item in items if item.breaks("ack-missing")})
        asked = {item.nid for item in items if item.message and item.message.get("M_ACK")}
        numbers: object = sorted(asked - set(missed)) if missed else "any"
        if missed:
            self.caveat(f"as the recorded train failed to, it acknowledges no {missed[0]}")
        if numbers:
            trigger = {
                "message": numbers,
                "from": "track",
                "M_ACK": 1,
                "capture": {"asked": "T_TRAIN"},
            }
            answer = {"train_sends": {"message": 146, "T_TRAIN_REF": "$asked"}}
            self.step({"whenever": trigger, "do": [answer], "name": "acknowledge"})
            self._acknowledging = True

    def _call(self, item: Item, lost: bool) -> None:
        if item is not self.recorded.items[0]:
            self._stop_acknowledging()
            if lost:
                self.step({"radio_fault": {"action": "cut"}})
            self.step("train_hangs_up")
            self.wait_until(item.time)
        self._acknowledge(self.recorded.items)
        self.step("train_calls")

    def _prompt(self, item: Item) -> None:
        if item.message is None:
            return
        self.wait_until(item.time)
        self.comment(item)
        self.step({"send": self.form(item), "background": True})
        keys = {"packet": 42} if orders_termination(item) else {"capture": {"request": "T_TRAIN"}}
        self.expect(message=item.nid, **keys)

    def _send(self, item: Item) -> None:
        self.wait_until(item.time, _SENDING)
        if item.nid == 156:
            self._stop_acknowledging()  # 3.5.5.3
        self.comment(item)
        form = self.form(item)
        request = item.record.answers
        if item.nid in (137, 138) and request is not None and "hex" not in form:
            form["T_TRAIN_REF"] = "$request"
        self.step({"train_sends": self._shortened(form)})

    def _shortened(self, form: dict[str, Any]) -> dict[str, Any]:
        """The step fills in the last position report, so only what has changed is written."""
        if "hex" in form:
            self._last_report = {}
        packets = form.get("packets", [])
        if not packets or packets[0]["packet"] not in (0, 1):
            return form
        last, report = self._last_report, packets[0]
        self._last_report = report
        if last.keys() != report.keys() or last.get("Q_SCALE") != report.get("Q_SCALE"):
            return form
        changed = {
            key: each for key, each in report.items() if key == "packet" or last[key] != each
        }
        return form | {"packets": [changed, *packets[1:]]}

    def _is_heeded(self, item: Item) -> bool:
        """Whether every RBC must answer it: it is sound, or else the recorded one did too."""
        if item.message is None or not item.record.delivered or item.breaks("stamp-order"):
            return False
        return bool(item.answers) or not any(
            finding.side == "train" and finding.severity == "error" for finding in item.findings
        )

    def _expect_answer(self, item: Item, authorised: bool) -> None:
        assert item.message is not None
        if item.nid in _OWED and item.message.get("Q_STATUS") != _VALID:
            self.expect(**_OWED[item.nid], within="15 s")
        elif item.nid == 132 and item.answers and not authorised:
            # Later ones depend on the signals, which a capture does not have.
            self.expect(message=[2, 3, 33], within="15 s", since="start")
