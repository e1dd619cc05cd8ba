"""One call through the proxy: from accepting it and calling the RBC to the close of both legs."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Final

from etcs_stack.euroradio import ale
from etcs_stack.euroradio.connection import T_ESTAB
from etcs_stack.euroradio.sapdu import Mti, SaPdu
from etcs_stack.euroradio.wire import Endpoint, endpoint_text
from rbc_emulator.bench.clock import Alarm
from rbc_emulator.proxy.leg import Leg
from rbc_emulator.proxy.traffic import Traffic

if TYPE_CHECKING:
    from rbc_emulator.proxy.proxy import Proxy

DIAL_TIME: Final = 10.0  # s; well inside the train's T_estab, so that the cause gets told
MAX_EARLY: Final = 64 * 1024  # bytes from the train before the RBC has answered the call


class Relay:
    """`train` is the handler of the accepted connection."""

    def __init__(self, proxy: Proxy, target: Endpoint) -> None:
        self._proxy = proxy
        self._bench = bench = proxy.bench
        self._target = target
        self.train = self._leg(True, self._accepted)
        self._track = self._leg(False, self._reached)
        self.traffic = Traffic(proxy, target, self.train.write, self._track.write, self.cut)
        self._early: bytearray | None = bytearray()  # None once the RBC is reached
        self._screening = False
        self._ignored = False
        self._left: str | None = None  # how the train left before the RBC was reached
        self._cancel_dial: Callable[[], object] | None = None
        self._time_out = Alarm(bench.clock, self._give_up)

    @property
    def is_up(self) -> bool:
        return self.traffic.is_up

    @property
    def nid_engine(self) -> int | None:
        return self.traffic.nid_engine

    def cut(self, cause: str = "cut by a radio fault") -> None:
        """Both ends lose the connection, with no DI."""
        self.traffic.end("train", f"connection {cause}", "fault")
        self._finish(abort=True)

    def stop(self) -> None:
        self.traffic.end("train", "connection closed, as the proxy stops", "released")
        self._finish()

    def _leg(self, to_train: bool, opened: Callable[[], None]) -> Leg:
        return Leg(
            self._bench.clock,
            self._bench.taps if to_train else self._proxy.rbc_taps,
            to_train=to_train,
            opened=opened,
            data=partial(self._data, to_train),
            closed=partial(self._closed, to_train),
            is_up=lambda: self.is_up,
        )

    def _accepted(self) -> None:
        assert self.train.wire is not None
        self.traffic.connection.train_endpoint = self.train.wire.remote
        self._proxy.relays[self] = None
        # Such a fault may be for one train, which AU1 names. The RBC is to see nothing till then.
        if any(fault.meets_attempts for _, fault in self._bench.faults.in_force()):
            self._screening = True
            self._time_out.set(self._bench.clock.now + T_ESTAB)
        else:
            self._dial()

    def _screen(self, early: bytes) -> None:
        try:
            if (packet := ale.read_packet(early)) is None:
                return
            pdu = SaPdu(packet.sapdu)
            if pdu.mti == Mti.AU1 and pdu.well_sized:
                self.traffic.connection.nid_engine = pdu.sender.id or None
        except ale.FramingError:
            pass  # a caller without a name meets the faults that are for all
        self._screening = False
        if self._proxy.out_of_coverage(self.nid_engine):
            self.cut("refused: there is no radio coverage")
        elif (fault := self._bench.faults.on_attempt(self.nid_engine)) == "refuse":
            self.cut("refused by a radio fault")
        elif fault == "ignore":
            self._ignored = True
            self.traffic.note_fault(True, "attempt to connect ignored")
            # The train's own T_estab is to run out first.
            self._time_out.set(self._bench.clock.now + 2 * T_ESTAB)
        else:
            self._dial()

    def _dial(self) -> None:
        self._time_out.set(self._bench.clock.now + self._proxy.dial_time)
        self._cancel_dial = self._bench.network.dial(self._target, self._track)

    def _reached(self) -> None:
        early, self._early, self._cancel_dial = self._early, None, None
        self._time_out.set(None)
        self._proxy.reached(self._target)
        if early:
            self.traffic.feed(True, bytes(early))
        if self._left is not None:
            self._closed(True, self._left)

    def _give_up(self) -> None:
        if self._cancel_dial is not None:
            self._proxy.not_reached(self._target, f"no answer within {DIAL_TIME:g} s")
        elif self._screening:
            self.traffic.end("train", f"no AU1 within {T_ESTAB:g} s; closed", "timeout")
        self._finish()

    def _data(self, from_train: bool, data: bytes) -> None:
        if self._early is None:
            self.traffic.feed(from_train, data)
        elif not self._ignored:
            self._early += data
            if len(self._early) > MAX_EARLY:
                self.cut(f"cut: over {MAX_EARLY} bytes came before the RBC was reached")
            elif self._screening:
                self._screen(bytes(self._early))

    def _closed(self, by_train: bool, cause: str) -> None:
        if self._early is None:
            self.traffic.closed(by_train, cause)
        elif not by_train:
            where = f"{endpoint_text(self._target)}: "
            self._proxy.not_reached(self._target, cause.removeprefix(where))
        elif self._cancel_dial is not None:
            self._left = cause  # what it has sent is still to be passed on
            return
        self._finish()

    def _finish(self, *, abort: bool = False) -> None:
        self._proxy.relays.pop(self, None)
        self._time_out.set(None)
        self.train.close(abort=abort)
        self._track.close(abort=abort)
        cancel, self._cancel_dial = self._cancel_dial, None
        if cancel is not None:
            cancel()
