"""Answers that are owed, and answers that name the wrong request."""

from collections import deque
from dataclasses import dataclass
from typing import Final, NamedTuple

from etcs_stack.language import Message
from etcs_stack.modes import RADIO_LEVELS, Mode
from etcs_stack.timestamps import is_newer
from rbc_emulator.capture.check.evidence import (
    CONDITIONAL_STOP,
    SHORTENING,
    UNCONDITIONAL_STOP,
    Evidence,
    Information,
    Phase,
    Rules,
    Seen,
    Sent,
)
from rbc_emulator.capture.check.rules import sender, side_of
from rbc_emulator.capture.tracker import Report

MAX_DEBTS: Final = 64
HISTORY: Final = 64  # messages of each end that an answer may name
# In transit times. The SRS sets no limit; by default these are the 15 s after which a train
# repeats itself, and the 60 s after which it gives up (A.3.1).
_PROMPT: Final = 3
_PATIENT: Final = 12
_TERMINATE: Final = -1  # stands for a message with an order to terminate the session


class Duty(NamedTuple):
    rule: str
    answers: tuple[int, ...]
    wait: int = _PROMPT
    only_if: Information | None = None  # the request must pass 4.8
    clause: str = ""


_ACKNOWLEDGE: Final = Duty("ack-missing", (146,))
_RECOGNISE_TRIP: Final = Duty("trip-unanswered", (6,), _PATIENT)
_DUTIES: Final = {
    155: Duty("opening-unanswered", (32,)),
    32: Duty("opening-unanswered", (159, 154), clause="3.5.3.8"),
    156: Duty("termination-unanswered", (39,)),
    157: Duty("start-unanswered", (40, 41, 43), _PATIENT),
    129: Duty("train-data-unanswered", (8,), _PATIENT),
    130: Duty("shunting-unanswered", (27, 28), _PATIENT),
    150: Duty("end-unanswered", (_TERMINATE,), _PATIENT),
    9: Duty("shortening-unanswered", (137, 138), only_if=SHORTENING),
    15: Duty("emergency-unanswered", (147,), only_if=CONDITIONAL_STOP),
    16: Duty("emergency-unanswered", (147,), only_if=UNCONDITIONAL_STOP),
}
# For an answer with a second T_TRAIN: what that must be the stamp of (None: any), and the clause.
_REFERS_TO: Final[dict[int, tuple[tuple[int, ...] | None, str]]] = {
    146: (None, "3.16.3.5.3"),
    137: ((9,), "8.6.5"),
    138: ((9,), "8.6.6"),
    8: ((129,), "8.7.4"),
    27: ((130,), "8.7.10"),
    28: ((130,), "8.7.11"),
}
_VALID: Final = 1  # Q_STATUS
_RADIO_ERRORS: Final = (3, 4)  # M_ERROR


@dataclass(slots=True, eq=False)
class _Debt:
    duty: Duty
    request: Seen
    key: int | None  # what the answer must quote

    @property
    def of_train(self) -> bool:
        return isinstance(self.request, Sent)


def _orders_termination(message: Message) -> bool:
    return any(p.nid in (42, 32) and p.get("Q_RBC") == 0 for p in message.packets)


class AnswerRules(Rules):
    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence)
        self._debts: list[_Debt] = []
        # Stamp and number of each end's latest messages, by `from_train`.
        self._history: list[deque[tuple[int, int]]] = [deque(maxlen=HISTORY) for _ in range(2)]
        self._emergencies: set[int] = set()

    def from_track(self, sent: Sent) -> None:
        message = sent.message
        self._take(sent, False)
        if message.nid in (15, 16):
            self._emergencies.add(message["NID_EM"])
        elif message.nid == 18 and not message["M_ACK"]:
            text = "message 18 does not ask for the acknowledgement that a revocation must get"
            self.find("revocation-without-ack", sent, "track", text)
        phase = self.known.phase
        if not sent.sound or phase in (Phase.TERMINATING, Phase.TERMINATED, Phase.INITIATED):
            return  # 3.5.5.6
        if message["M_ACK"] and (phase is not Phase.VERSION_SENT or message.nid == 32):
            self._owe(_ACKNOWLEDGE, sent, sent.stamp)
        if message.nid in _DUTIES and (message.nid != 32 or phase is Phase.VERSION_SENT):
            key = None if message.nid == 32 else message.get("NID_EM", sent.stamp)
            self._owe(_DUTIES[message.nid], sent, key)

    def from_train(self, seen: Seen, report: Report | None) -> None:
        message, before = seen.message, self.known.report
        error = message.packet(4)
        failed = report is not None and report.mode in (Mode.SF, Mode.IS)
        if failed or (error and error["M_ERROR"] in _RADIO_ERRORS):
            # It has rejected a message, and does not say which.
            self._debts = [debt for debt in self._debts if not debt.of_train]
        self._take(seen, True)
        if message.nid == 156:
            self._close(seen.time, keep=_DUTIES[156])
        if not seen.sound or self.known.phase is Phase.TERMINATED:
            return
        if message.nid in _DUTIES and message.get("Q_STATUS") != _VALID:
            self._owe(_DUTIES[message.nid], seen, None)
        if report and before and report.mode != before.mode:
            self._debts = [debt for debt in self._debts if debt.duty is not _RECOGNISE_TRIP]
            in_charge = self.known.supervising and not self.known.handing_over
            if report.mode is Mode.PT and report.level in RADIO_LEVELS and in_charge:
                self._owe(_RECOGNISE_TRIP, seen, None)

    def interrupted(self) -> None:
        self._debts = []

    def expire(self, time: float) -> None:
        """Nothing more will come on this connection."""
        self._close(time)

    def _close(self, time: float, keep: Duty | None = None) -> None:
        debts, self._debts = self._debts, [debt for debt in self._debts if debt.duty is keep]
        for debt in debts:
            waited = time - debt.request.time
            if debt.duty is not keep and waited >= _PROMPT * self.known.settings.transit:
                self._accuse(debt, waited, sure=False)

    def _owe(self, duty: Duty, request: Seen, key: int | None) -> None:
        if not any(debt.duty is duty and debt.key == key for debt in self._debts):
            self._debts.append(_Debt(duty, request, key))
            del self._debts[:-MAX_DEBTS]

    def _take(self, seen: Seen, from_train: bool) -> None:
        message = seen.message
        # From version 2.2, message 157 may carry the train data.
        nid = 129 if from_train and message.packet(11) else message.nid
        self._history[from_train].append((seen.stamp, nid))
        misdirected = self._names_nothing(seen, from_train)
        if not self._debts:
            return
        nids = {message.nid, _TERMINATE} if _orders_termination(message) else {message.nid}
        key = message.get("T_TRAIN_REF", message.get("NID_EM"))
        remaining = []
        for debt in self._debts:
            if not nids.isdisjoint(debt.duty.answers):
                if debt.key in (None, key):
                    continue
                if misdirected:  # it was meant for this one, and is told already
                    misdirected = False
                    continue
            if not self._overdue(debt, seen, from_train):
                remaining.append(debt)
        self._debts = remaining

    def _overdue(self, debt: _Debt, seen: Seen, from_train: bool) -> bool:
        """Only a later message of the debtor's own shows that it was there to answer."""
        known, request = self.known, debt.request
        waited, transit = seen.time - request.time, known.settings.transit
        wait = debt.duty.wait * transit
        speaks = debt.of_train == from_train
        if speaks and isinstance(request, Sent):
            due = known.long_after(request, seen, transit if request.answered else wait)
        else:
            due = waited >= (wait if speaks else (_PATIENT + _PROMPT) * transit)
        if due:
            self._accuse(debt, waited, sure=speaks)
        return due

    def _accuse(self, debt: _Debt, waited: float, sure: bool) -> None:
        duty, request = debt.duty, debt.request
        doubt = ""
        if isinstance(request, Sent):
            accepted = request.accepted(duty.only_if) if duty.only_if else request.sound
            if accepted is False or not request.sound:
                return
            if accepted is None:
                sure, doubt = False, "; the capture does not show whether it had to accept it"
        what = "the report of PT" if duty is _RECOGNISE_TRIP else f"message {request.message.nid}"
        answers = " or ".join(map(str, duty.answers))
        if duty.answers == (_TERMINATE,):
            answers = "order to terminate the session"
        text = (
            f"{what} (T_TRAIN {request.stamp}) got no {answers} from {sender(debt.of_train)} "
            f"in {waited:.0f} s{doubt}"
        )
        self.find(duty.rule, request, side_of(debt.of_train), text, sure=sure, clause=duty.clause)

    def _names_nothing(self, seen: Seen, from_train: bool) -> bool:
        message, side = seen.message, side_of(from_train)
        if message.nid == 147:
            if (number := message["NID_EM"]) in self._emergencies or not self.known.whole:
                return False
            text = f"message 147 acknowledges emergency stop {number}, which was never sent"
            self.find("wrong-reference", seen, side, text, clause="3.10.1.4")
            return True
        if message.nid not in _REFERS_TO:
            return False
        (nids, clause), reference = _REFERS_TO[message.nid], message["T_TRAIN_REF"]
        history = self._history[not from_train]
        if any(stamp == reference and (nids is None or nid in nids) for stamp, nid in history):
            return False
        complete = self.known.whole and len(history) < HISTORY
        if not complete and not (history and is_newer(reference, history[0][0])):
            return False
        what = "no message" if nids is None else f"no message {nids[0]}"
        text = f"message {message.nid} refers to T_TRAIN {reference}, the stamp of {what}"
        if meant := [stamp for stamp, nid in history if nids and nid == nids[0]]:
            text += f"; the latest has {meant[-1]}"
        self.find("wrong-reference", seen, side, text, clause=clause)
        return True
