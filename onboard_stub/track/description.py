"""The track description: what each packet stores, and how each row of 4.10 is deleted."""

import math
from collections.abc import Callable, Iterator
from typing import Final

from etcs_stack.language.model import Fields, Packet
from etcs_stack.language.units import to_mps
from onboard_stub.outbox import Outbox
from onboard_stub.position import Position, Reference, metres
from onboard_stub.rules.functions import ACTIVE, Function
from onboard_stub.rules.storage import Data
from onboard_stub.supervision.fixed import KEPT_IN_REAR
from onboard_stub.supervision.model import BrakingDistance, SpeedRestriction
from onboard_stub.track.conditions import Conditions
from onboard_stub.track.loop import Loop
from onboard_stub.track.model import INFINITE_DISTANCE, TOLERANCE
from onboard_stub.track.obstacles import Crossings, Suitability
from onboard_stub.track.spans import Profile, Span, read_stretches, store_continuous
from onboard_stub.track.speeds import (
    TemporaryRestrictions,
    axle_load_speed,
    permille,
    static_speed,
)
from onboard_stub.track.texts import FIXED_TEXT, PLAIN_TEXT, Texts
from onboard_stub.train_data import TrainData

END_OF_SSP: Final = ("V_STATIC", 127)
END_OF_GRADIENTS: Final = ("G_A", 255)


class Description:
    def __init__(
        self, outbox: Outbox, position: Position, train: TrainData, loop_reader: bool
    ) -> None:
        self._outbox = outbox
        self._position = position
        self._train = train
        self._ssp: Profile[Fields] = Profile()
        self._gradients: Profile[Fields] = Profile()
        self._axle_load: Profile[Fields] = Profile()
        self._metal_masses: Profile[Fields] = Profile()
        self._braking_distances: Profile[BrakingDistance] = Profile()
        self._signal_speeds: Profile[float] = Profile()
        self._slippery: Profile[None] = Profile()
        self._reversing_area: Profile[None] = Profile()
        self._reversing_origin: float | None = None
        self._reversing_limits: tuple[float, float] | None = None  # distance and speed
        self._tsrs = TemporaryRestrictions()
        self._tsr_gradient: float | None = None
        self._suitability = Suitability()
        self._crossings = Crossings()
        self.conditions = Conditions()
        self.texts = Texts(outbox)
        self.loop = Loop(outbox, position, loop_reader)
        self.tsr_inhibited = False  # revocable TSRs from balises are to be rejected (3.11.5.12)

    def _store(self, packet: Packet, reference: Reference) -> None:
        match packet.nid:
            case 21:
                store_continuous(self._gradients, packet, reference, "D_GRADIENT", END_OF_GRADIENTS)
            case 27:
                store_continuous(self._ssp, packet, reference, "D_STATIC", END_OF_SSP)
            case 39:
                self.conditions.store_traction(packet, reference)
            case 40 | 69:
                text = f"packet {packet.nid} has no effect: no train system takes this condition"
                self._outbox.decide("ignored", text, "3.12.1.5 b)", packet=packet.nid)
            case 51:
                self._axle_load.replace(
                    *read_stretches(packet, reference, "D_AXLELOAD", "L_AXLELOAD")
                )
            case 52:
                self._store_braking_distances(packet, reference)
            case 64:
                self.tsr_inhibited = True
            case 65:
                self._tsrs.store(packet, reference)
            case 66:
                if not self._tsrs.revoke(packet["NID_TSR"]):
                    text = (
                        f"packet 66 has no effect: no revocable TSR {packet['NID_TSR']} is stored"
                    )
                    self._outbox.decide("ignored", text, "3.11.5.5", packet=packet.nid)
            case 67:
                self._metal_masses.replace(
                    *read_stretches(packet, reference, "D_TRACKCOND", "L_TRACKCOND")
                )
                text = "packet 67 has no effect: this train's balise reader raises no alarm"
                self._outbox.decide("ignored", text, "3.15.7.1", packet=packet.nid)
            case 68:
                self.conditions.store(packet, reference)
            case 70:
                self._suitability.store(packet, reference)
                self._suitability.compare(self._train)
                for location, cause in self._suitability.unsuitable:
                    ahead = location - self._position.front
                    text = f"the route does not suit the train's {cause}, {ahead:.0f} m ahead"
                    self._outbox.decide("unsuitable", text, "3.12.2.3", cause=cause)
            case 71:
                span = self._span(packet, reference, "D_ADHESION", "L_ADHESION")
                self._slippery.replace(span.start, [] if packet["M_ADHESION"] else [span])
            case 72 | 76:
                self.texts.store(packet, reference)
            case 88:
                self._crossings.store(packet, reference)
            case 134:
                self.loop.store(packet, reference)
            case 138:
                span = self._span(packet, reference, "D_STARTREVERSE", "L_REVERSEAREA")
                self._reversing_area.spans = [span]
                self._reversing_origin = span.end  # 3.15.4.2 a)
            case 139:
                endless = packet["D_REVERSE"] == INFINITE_DISTANCE
                distance = math.inf if endless else metres(packet, packet["D_REVERSE"])
                self._reversing_limits = distance, to_mps(packet["V_REVERSE"])
            case 141:
                self._tsr_gradient = permille(packet.fields, "G_TSR")
            case _:
                raise ValueError(f"packet {packet.nid} is no track description")

    @staticmethod
    def _span(packet: Packet, reference: Reference, distance: str, length: str) -> Span[None]:
        start = reference.location + metres(packet, packet[distance])
        return Span(start, start + metres(packet, packet[length]), None)

    def _store_braking_distances(self, packet: Packet, reference: Reference) -> None:
        first, spans = read_stretches(packet, reference, "D_PBDSR", "L_PBDSR")
        self._braking_distances.cut(first)
        for span in spans:
            distance = metres(packet, span.value["D_PBD"])
            gradient = permille(span.value, "G_PBDSR")
            order = BrakingDistance(
                span.start, span.end, distance, gradient, bool(span.value["Q_PBDSR"])
            )
            self._braking_distances.spans.append(Span(span.start, span.end, order))

    def _store_signal_speed(self, v_main: int, infill_from: float | None) -> None:
        """3.11.6. Zero is no speed: it is a trip order, or ignored as infill."""
        start = -math.inf if infill_from is None else infill_from
        if v_main:
            self._signal_speeds.replace(start, [Span(start, math.inf, to_mps(v_main))])
        elif infill_from is not None:
            self._signal_speeds.cut(start)
            for span in self._signal_speeds.spans[-1:]:
                span.end = math.inf

    def _cutters(self) -> dict[Data, Callable[[float], bool]]:
        """For each row that has locations, what deletes it beyond one."""
        conditions = self.conditions
        return {
            Data.GRADIENT: self._gradients.cut,
            Data.SSP: self._ssp.cut,
            Data.AXLE_LOAD: self._axle_load.cut,
            Data.TSR: self._tsrs.cut,
            Data.SIGNAL_SPEED: self._signal_speeds.cut,
            Data.SUITABILITY: self._suitability.cut,
            Data.ADHESION: self._slippery.cut,
            Data.PLAIN_TEXT: lambda beyond: self.texts.delete(PLAIN_TEXT, beyond),
            Data.FIXED_TEXT: lambda beyond: self.texts.delete(FIXED_TEXT, beyond),
            Data.CONDITIONS: lambda at: conditions.general.cut(at) | conditions.traction.cut(at),
            Data.STOPPING_CONDITIONS: conditions.stopping.cut,
            Data.METAL_MASSES: self._metal_masses.cut,
            Data.REVERSING_AREA: self._reversing_area.cut,
            Data.BRAKING_DISTANCE: self._braking_distances.cut,
            Data.LEVEL_CROSSING: self._crossings.cut,
        }

    def _follow_reversing_area(self) -> None:
        """Neither of its limits is passed back (A.3.5.1)."""
        area, front = self._reversing_area.spans[0], self._position.front
        if front > area.end:
            self._reversing_area.cut()
        elif front >= area.start:
            area.start = -math.inf

    def _prune(self) -> None:
        for store in (
            self._ssp,
            self._gradients,
            self._axle_load,
            self._metal_masses,
            self._braking_distances,
            self._signal_speeds,
            self._slippery,
            self._tsrs,
            self._crossings,
        ):
            store.prune(self._position.min_rear - KEPT_IN_REAR)

    def _restrictions(self) -> Iterator[SpeedRestriction]:
        """Those that the mode supervises (4.5.2), but for TSRs."""
        mode = self._position.mode
        for function, profile, speed_for in (
            (Function.SSP, self._ssp, static_speed),
            (Function.AXLE_LOAD, self._axle_load, axle_load_speed),
        ):
            for span in profile.spans if mode in ACTIVE[function] else ():
                speed = speed_for(span.value, self._train)
                if speed is not None:
                    yield SpeedRestriction(span.start, span.end, speed, not span.value["Q_FRONT"])
        if mode in ACTIVE[Function.SIGNAL_SPEED]:
            for signal in self._signal_speeds.spans:
                yield SpeedRestriction(signal.start, signal.end, signal.value)
        if mode in ACTIVE[Function.LX_SPEED]:
            yield from self._crossings.restrictions()

    def forget_behind(self, location: float) -> None:
        """SSP and gradient become unknown in rear of a location (3.18.3.8)."""
        for profile in (self._ssp, self._gradients):
            profile.prune(location)
            for span in profile.spans:
                span.start = max(span.start, location)

    def described_to(self, start: float) -> float:
        """How far both SSP and gradient reach from a location; -inf if either lacks there."""
        return min(self._ssp.reach(start), self._gradients.reach(start))

    def starts_ahead_of(self, location: float) -> bool:
        """Whether the SSP or the gradient profile does (4.6.3 [69])."""
        for spans in (self._ssp.spans, self._gradients.spans):
            if spans and spans[0].start - TOLERANCE > location:
                return True
        return False

    @property
    def slippery_here(self) -> bool:
        """Whether trackside reports slippery rail under the train (3.18.4.6.2.3)."""
        train = self._position
        spans = self._slippery.spans
        return bool(spans) and any(
            span.start <= train.max_front and train.min_rear <= span.end for span in spans
        )

    @property
    def reversing_permitted(self) -> bool:
        """Whether the front end is in a reversing area whose limits are known (3.15.4.4)."""
        return self._reversing_limits is not None and any(
            span.start <= self._position.front <= span.end for span in self._reversing_area.spans
        )

    @property
    def reversing_limits(self) -> tuple[float, float] | None:
        """The location down to which the front end may reverse, and the speed (3.15.4.2)."""
        if self._reversing_origin is None or self._reversing_limits is None:
            return None
        distance, speed = self._reversing_limits
        return self._reversing_origin - distance, speed
