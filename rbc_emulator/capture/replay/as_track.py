"""The recorded trackside's messages, sent again to a train that is driven as the recorded one."""

import math
from typing import Any, Final

from etcs_stack.modes import RADIO_LEVELS, Level, Mode
from rbc_emulator.capture.replay.recorded import Item, Recorded
from rbc_emulator.capture.replay.script import Script, metres
from rbc_emulator.capture.tracker import Report

_POSITIONS: Final = {0: "invalid", 1: "valid", 2: "unknown"}  # Q_STATUS
_PAST_A_GROUP: Final = 12.0  # metres, by which the antenna has read both its balises
_RUN_UP: Final = 30.0  # to the first group, for a train that does not know where it is
_BRAKING: Final = 0.6  # m/s2
_SPEED_STEP: Final = 15  # km/h; a smaller change needs no step of its own
_FASTEST_LAMBDA: Final = 200  # km/h; above it the conversion model ends (3.13.3.2.1)
_SOON: Final = 10.0  # seconds within which a change of mode counts as a message's effect
_CAUSES: Final = {
    **dict.fromkeys((3, 33), (Mode.FS, Mode.OS, Mode.LS)),
    2: (Mode.SR,),
    16: (Mode.TR,),
    28: (Mode.SH,),
}
_OWED: Final[dict[str, object]] = {
    "ack-missing": 146,
    "shortening-unanswered": [137, 138],
    "emergency-unanswered": 147,
}
_STARTS: Final = (Mode.SB, Mode.SR, Mode.PT)


class TrackScript(Script):
    side = "trackside"
    usage = "Sends what the recorded RBC sent, to our train or with --obu to another on-board."

    def __init__(self, recorded: Recorded) -> None:
        super().__init__(recorded)
        self._report: Report | None = None
        self._report_time = 0.0
        self._driven = -math.inf  # the steps so far take the train up to here
        self._goal: tuple[int, float] | None = None  # km/h and place of the next drive
        self._goal_time = 0.0
        self._moving = False
        self._now = 0.0  # of the message in hand
        self._authorised = -math.inf  # when the latest MA was sent
        self._requested: set[int] = set()  # by the train, and not yet answered
        self._started = False  # the driver has selected Start
        self._data_sent = False

    def train(self) -> dict[str, Any]:
        recorded = self.recorded
        start, data = recorded.first(157), recorded.first(129)
        if start is None:
            self.caveat("the session has no Start of Mission; the scenario's train makes one")
        position = _POSITIONS.get(start["Q_STATUS"], "unknown") if start else "valid"
        placed = next((report for report in recorded.reports if report.front is not None), None)
        front = 0.0
        if placed is not None and placed.front is not None:
            group = placed.front - (placed.distance or 0)
            front = (
                group - _RUN_UP
                if position == "unknown"
                else max(placed.front, group + _PAST_A_GROUP)
            )
        self._driven = front
        train: dict[str, Any] = {"start": metres(front + self.offset), "position": position}
        if values := data and data.packet(11):
            fastest = min(max(values["V_MAXTRAIN"], 1), 64) * 5
            train["profile"] = "intercity" if fastest <= _FASTEST_LAMBDA else "high-speed"
            length = min(max(values["L_TRAIN"], 1), 900)
            train["train_data"] = {"length": metres(length), "max_speed": f"{fastest} km/h"}
        return train

    def write_steps(self) -> None:
        items = self.recorded.items
        first = self.recorded.reports[0].level if self.recorded.reports else None
        self.step({"answers": "off"})
        self.step(
            {"driver": {"start_mission": {"level": "L3"}} if first is Level.L3 else "start_mission"}
        )
        connection = items[0].record.connection
        for index, item in enumerate(items):
            self._now = item.time
            if item.record.connection is not connection:
                self._reconnect(self.recorded.released_by_train.get(connection) is False)
                connection = item.record.connection
            if item.from_train:
                self._from_train(item)
            else:
                self._send(item, items[index + 1 : index + 50])

    def _reconnect(self, by_trackside: bool) -> None:
        self._drive()
        self.step(
            {"rbc": {"drop_connection": {}}} if by_trackside else {"radio_fault": {"action": "cut"}}
        )
        self.expect(connection="up", within="60 s")
        self.step({"wait": "1 s"})

    # The train's motion

    def _aim(self, kmh: int, place: float) -> None:
        if place <= max(self._driven, self._goal[1] if self._goal else -math.inf) + 1:
            return
        if self._goal and abs(kmh - self._goal[0]) >= _SPEED_STEP:
            self._drive()
        self._goal_time = self._now
        self._goal = max(kmh, self._goal[0] if self._goal else 5), place

    def _drive(self) -> None:
        if self._goal is None:
            return
        (kmh, place), self._goal = self._goal, None
        seconds = 15 + 1.5 * max(0.0, self._now - self.time)
        # Our train may have to stop a few metres sooner than the recorded one did.
        until = {"position": {"min": metres(place + self.offset)}, "optional": True}
        within = f"{min(seconds, 86_400):.0f} s"
        self.step({"drive": {"speed": f"{kmh} km/h", "until": until, "within": within}})
        self._driven, self._moving, self.time = place, True, max(self.time, self._goal_time)

    def _follow(self, item: Item, report: Report) -> None:
        before = self._report
        self._report, self._report_time = report, item.time
        if report.level not in RADIO_LEVELS and before and before.level in RADIO_LEVELS:
            self.caveat("the train changes level; the line has no balises that order it")
        if report.front is None or report.distance is None:
            return
        if before and before.front is not None and report.front < before.front - 50:
            self.caveat("the recorded train ran backwards; the scenario's does not")
        kmh = max(report.kmh, before.kmh if before else 0)
        past = report.front - report.distance + _PAST_A_GROUP
        if report.mode in (Mode.TR, Mode.PT):
            self._goal, self._driven = None, max(self._driven, report.front)
        elif report.kmh:
            self._aim(kmh, max(report.front, past))
        else:
            # A train that crept between two reports of standstill has no speed on record.
            kmh = kmh or 15
            self._aim(kmh, max(report.front - (kmh / 3.6) ** 2 / (2 * _BRAKING), past))
        if not report.kmh:
            self._drive()
            if self._moving:
                self.step("stop")
                self.time, self._moving = item.time, False
            self._driven = max(self._driven, report.front)

    def _reach(self, item: Item, later: list[Item]) -> None:
        """Bring the train to where, or else to when, the recorded one got this message."""
        report = self._report
        following = next((each for each in later if each.report), None)
        if report and report.front is not None and following and following.report:
            end, span = following.report.front, following.time - self._report_time
            if end is not None and span > 0 and report.kmh and report.mode is not Mode.TR:
                share = (item.time - self._report_time) / span
                braking = (report.kmh / 3.6) ** 2 / (2 * _BRAKING) * (not following.report.kmh)
                place = min(report.front + share * (end - report.front), end - braking)
                self._aim(max(report.kmh, following.report.kmh), place)
        if self._goal is not None:
            self._drive()
            self.time = item.time
        self.wait_until(item.time)

    # The messages

    def _from_train(self, item: Item) -> None:
        message, before = item.message, self._report
        if message is None:
            return
        if item.report is not None:
            self._follow(item, item.report)
        report, nid = item.report, item.nid
        if report and before and report.mode is Mode.PT and before.mode is not Mode.PT:
            self.comment(item)
            self.expect(message=136, M_MODE="PT", since="start", within="120 s")
            self.time = item.time
        if nid in self._requested or nid not in (155, 157, 129, 130, 132, 150, 156, 149):
            return
        if nid == 132 and not (
            report and report.mode in _STARTS and message.get("Q_MARQSTREASON", 1) & 1
        ):
            return  # when a train asks for more depends on its brakes
        if nid == 132 and item.time - self._authorised < 1:
            return  # it crossed the MA
        self._requested.add(nid)
        self._drive()
        self.comment(item)
        since = {"since": "start"}
        if action := self._action(item):
            self.step({"driver": action})
            since = {}
        self.expect(message=nid, **since, within="70 s" if nid in (156, 150) else "20 s")
        self.time = max(self.time, item.time)

    def _action(self, item: Item) -> str | None:
        """What the driver does to bring this message about, beyond the Start of Mission."""
        if item.nid == 129:
            again, self._data_sent = self._data_sent, True
            return "train_data" if again else None
        if item.nid == 132:
            again, self._started = self._started, True
            in_stand_by = item.report is not None and item.report.mode is Mode.SB
            return None if in_stand_by and not again else "start"
        return {130: "shunting", 150: "end_mission"}.get(item.nid)

    def _send(self, item: Item, later: list[Item]) -> None:
        self._reach(item, later)
        self.comment(item)
        self.step({"send": self.form(item), "background": True})
        if item.record.answers is not None:
            self._requested.discard(item.record.answers.nid)
        if item.nid in (2, 3, 33):
            self._requested.discard(132)
            self._authorised = item.time
        self._requested.discard(149)
        owed = [_OWED[f.rule] for f in item.findings if f.rule in _OWED and f.severity == "error"]
        for answer in item.answers:
            if answer.nid in (137, 138):
                owed.append([137, 138])  # which of them depends on the brakes
            elif answer.nid != 149 and not _must_be_ignored(item):
                owed.append(answer.nid)
        for numbers in owed:
            self.expect(message=numbers)
        self._expect_effects(item, later)

    def _expect_effects(self, item: Item, later: list[Item]) -> None:
        mode = self._report.mode if self._report else None
        for each in later:
            if each.time - item.time > _SOON or (not each.from_train and each.nid in _CAUSES):
                return
            error = each.message and each.from_train and each.message.packet(4)
            if error and error["M_ERROR"] in (3, 4) and _must_be_ignored(item):
                self.expect(message=136, M_ERROR=error["M_ERROR"])
            if each.report and each.report.mode != mode:
                if each.report.mode in _CAUSES.get(item.nid, ()) and not (
                    mode in (Mode.FS, Mode.OS, Mode.LS) and item.nid in (3, 33)
                ):
                    self.expect(message=136, M_MODE=str(each.report.mode), within="20 s")
                return


def _must_be_ignored(item: Item) -> bool:
    """Then a train that answered it was wrong to, or had the choice."""
    rules = ("stamp-order", "stamp-unknown", "stamp-ahead", "invalid-value", "undecodable")
    references = ("lrbg-not-reported", "lrbg-stale", "lrbg-unknown")
    return item.breaks(*rules, *references, "packet-not-allowed", "packet-missing", "packet-length")
