"""Faults in the safe radio connection indication."""

from dataclasses import replace

import pytest

from onboard_stub.outbox import Outbox
from onboard_stub.radio import indication, sessions
from onboard_stub.radio.connections import Connections
from onboard_stub.radio.indication import Indicator, Status
from onboard_stub.radio.radio import Radio
from onboard_stub.radio.session import State
from onboard_stub.radio.sessions import Sessions
from tests.rbc_emulator.subset_076.harness import Fault, assert_caught


def timer_of(seconds):
    return lambda patch: patch.setattr(indication, "CONNECTION_STATUS_TIME", seconds)


def without_conditions(source, *conditions):
    """Table 1 of 3.5.7.5 with these conditions missing from the rows that leave `source`."""
    rows = tuple(
        row._replace(any_of=row.any_of - set(conditions)) if row.source is source else row
        for row in indication.TRANSITIONS
    )
    return lambda patch: patch.setattr(indication, "TRANSITIONS", rows)


def each_call_restarts_the_timer(patch):
    def start_timer(self, now):
        self.timer = now + indication.CONNECTION_STATUS_TIME

    patch.setattr(Indicator, "start_timer", start_timer)


def timer_runs_in_start_of_mission(patch):
    request = Connections._request

    def timed(self, session):
        request(self, session)
        self.indicators[session.peer].start_timer(self._context.now)

    patch.setattr(Connections, "_request", timed)


def up_only_with_a_session(patch):
    indicate = Connections.indicate

    def by_session(self, all_sessions):
        seen = [
            replace(each, connected=False) if each.state is State.OPENING else each
            for each in all_sessions
        ]
        indicate(self, seen)

    patch.setattr(Connections, "indicate", by_session)


def calls_in_a_radio_hole(patch):
    observe = Radio.observe
    patch.setattr(Radio, "observe", lambda self, now: observe(self, now._replace(radio_hole=False)))


def only_rbcs_are_shown(patch):
    def relevant_peer(self):
        return next((session.peer for session in self.sessions if session.is_rbc), None)

    patch.setattr(Radio, "_relevant_peer", relevant_peer)


def hangs_up_before_message_39(patch):
    terminate = Sessions.terminate

    def at_once(self, session, cause, clause):
        terminate(self, session, cause, clause)
        if session in self.all:
            self.end(session, cause, clause)

    patch.setattr(Sessions, "terminate", at_once)


def symbols_are_recorded_without_the_radio(patch):
    record = Outbox.record

    def partly(self, name, **values):
        if name == "dmi_symbols":
            values["DMI_SYMB_STATUS"] -= {"ST03", "ST04"}
        record(self, name, **values)

    patch.setattr(Outbox, "record", partly)


FAULTS = [
    Fault(
        "the timer runs for 40 s",
        plant=timer_of(40.0),
        caught_by=["3050700.2[L1-SR]", "3050700.3[L2-FS]", "3050700.4[L1-FS]"],
        spares="3050700.14[L2-SB]",
    ),
    Fault(
        "the timer runs for 50 s",
        plant=timer_of(50.0),
        caught_by=["3050700.5[L1-FS]", "3050700.6[L3-SR]"],
        spares="3050700.14[L2-SB]",
    ),
    Fault(
        "each call restarts the timer",
        plant=each_call_restarts_the_timer,
        caught_by=["3050700.3[L3-NL]"],
        spares="3050700.1[L2-SB]",
    ),
    Fault(
        "the timer runs in a Start of Mission",
        plant=timer_runs_in_start_of_mission,
        caught_by=["3050700.1[L3-SB]"],
        spares="3050700.14[L3-SB]",
    ),
    Fault(
        "a Start of Mission makes four calls",
        plant=lambda patch: patch.setattr(sessions, "SET_UP_ATTEMPTS", 4),
        caught_by=["3050700.1[L2-SB]"],
        spares="3050700.4[L1-FS]",
    ),
    Fault(
        "the symbol of a failed set-up outlasts the calls",
        plant=without_conditions(Status.LOST, 3),
        caught_by=["3050700.6[L2-PT]", "3050700.7[L1-FS]"],
        spares="3050700.12[L1-FS]",
    ),
    Fault(
        "the symbol of a lost connection outlasts a new one",
        plant=without_conditions(Status.LOST, 4),
        caught_by=["3050700.15[L2-OS]", "3050700.17[L1-SR]"],
        spares="3050700.16[L1-SR]",
    ),
    Fault(
        "a lost connection that is given up stays shown as up",
        plant=without_conditions(Status.UP, 6),
        caught_by=["3050700.11[L2-RV]", "3050700.12[L1-FS]"],
        spares="3050700.10[L1-FS]",
    ),
    Fault(
        "the connection is shown only once there is a session",
        plant=up_only_with_a_session,
        caught_by=["3050700.8[L0-UN]", "3050700.16[L1-LS]"],
        spares="3050700.9[L2-SR]",
    ),
    Fault(
        "the train goes on calling in a radio hole",
        plant=calls_in_a_radio_hole,
        caught_by=["3050700.13[L2-FS]", "3050700.13[L2-SR]", "3050700.13[L3-TR]"],
        spares="3050700.14[L2-SB]",
    ),
    Fault(
        "a connection with an RIU is not shown",
        plant=only_rbcs_are_shown,
        caught_by=["3050700.16[L1-FS]", "3050700.17[L1-SR]"],
        spares="3050700.8[L1-FS]",
    ),
    Fault(
        "the train hangs up before message 39",
        plant=hangs_up_before_message_39,
        caught_by=["3050700.9[L2-FS]", "3050700.10[L1-FS]"],
        spares="3050700.16[L1-FS]",
    ),
    Fault(
        "the JRU leaves out the radio's symbols",
        plant=symbols_are_recorded_without_the_radio,
        caught_by=["3050700.14[L2-SB]", "3050700.4[L1-FS]"],
        spares="3050700.3[L2-SL]",
    ),
]


@pytest.mark.parametrize("fault", FAULTS, ids=str)
def test_fault_is_caught(fault, monkeypatch):
    assert_caught(fault, monkeypatch)
