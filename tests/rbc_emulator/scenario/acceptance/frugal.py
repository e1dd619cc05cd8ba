"""An RBC written apart from ours, which takes the other way wherever the SRS leaves a choice.

It operates 1.0, answers after 2 s, asks for no acknowledgement and sends no linking and no packet
3, 57 or 58. A mission begins in SR. MAs are short, end between signals, come in steps of 10 m, and
follow their profiles, which are lower than the line's. It rejects a train with no valid position,
refuses shunting, and drops a train that sends anything odd.
"""

import math
from dataclasses import dataclass, field

from etcs_stack.language import (
    CodecError,
    Message,
    Packet,
    content_problems,
    decode_message,
    encode_message,
)
from etcs_stack.language.version import V1_0
from etcs_stack.ports import Connected, DataReceived, Disconnect, Disconnected, Send

UNKNOWN_LRBG, UNKNOWN_TIME = 2**24 - 1, 2**32 - 1
FS, SR, SB, PT = 0, 2, 6, 8
DELAY, MA_LENGTH = 2.0, 900


@dataclass
class Session:
    link: int | None
    stamp: int  # the train's latest, and when it came
    at: float
    lrbg: int = UNKNOWN_LRBG
    mode: int = SB
    lost: float = math.inf
    said: float = 0.0
    sent: int | None = None
    queue: list = field(default_factory=list)


class Frugal:
    def __init__(self, line, signals):
        self.line, self.session, self.engines, self.outputs = line, None, {}, []

    def trains(self):
        return []

    @property
    def deadline(self):
        session = self.session
        if session is None or session.link is None:
            return None
        return max(session.queue[0][0], session.said + 0.1) if session.queue else session.said + 45

    def handle(self, event, now):
        self.now, self.outputs = now, []
        if self.session and now - self.session.lost > 300:
            self.session = None
        if isinstance(event, Connected):
            self.engines[event.link] = event.remote.id
            if self.session:
                self.session.link, self.session.lost = event.link, math.inf
        elif isinstance(event, Disconnected) and self.session and self.session.link == event.link:
            self.session.link, self.session.lost = None, now
        elif isinstance(event, DataReceived):
            self.receive(event)
        if self.deadline is not None and self.deadline <= now + 1e-9:
            self.speak(self.session)
        return self.outputs

    def speak(self, session):
        message = session.queue.pop(0)[1] if session.queue else Message(24)
        stamp = (session.stamp + int((self.now - session.at) * 99)) % 2**32
        header = {"T_TRAIN": stamp, "M_ACK": 0, "NID_LRBG": session.lrbg}
        message.fields = header | message.fields
        payload, session.said = encode_message(message, V1_0), self.now
        self.outputs.append(Send(session.link, payload, message, V1_0, self.engines[session.link]))
        if message.nid == 39:
            self.session = None

    def post(self, nid, *packets, **fields):
        fields.setdefault("NID_LRBG", self.session.lrbg)
        self.session.queue.append((self.now + DELAY, Message(nid, fields, list(packets))))

    def receive(self, event):
        try:
            message = decode_message(event.payload, V1_0)
        except CodecError:
            message = None
        odd = not message or content_problems(message, V1_0)
        if odd or message["NID_ENGINE"] != self.engines[event.link]:
            self.session = None
            self.outputs.append(Disconnect(event.link))
        elif message.nid == 155:
            self.session = Session(event.link, message["T_TRAIN"], self.now, said=self.now)
            self.post(32, M_VERSION=V1_0.m_version, T_TRAIN=UNKNOWN_TIME)
        elif self.session and 0 < (message["T_TRAIN"] - self.session.stamp) % 2**32 < 2**31:
            self.session.stamp, self.session.at = message["T_TRAIN"], self.now
            self.answer(self.session, message)

    def answer(self, session, message):
        before, mode = session.lrbg, session.mode
        if (report := message.packet(0)) and message.get("Q_STATUS", 1) == 1:
            session.lrbg, session.mode = report["NID_LRBG"], report["M_MODE"]
        if message.nid == 157 and message["Q_STATUS"] != 1:
            self.post(40)
        elif message.nid in (129, 130):
            self.post(8 if message.nid == 129 else 27, T_TRAIN_REF=message["T_TRAIN"])
        elif message.nid == 150:
            where = {"NID_C": self.line.nid_c, "NID_RBC": self.line.rbcs[0].nid_rbc}
            fields = {"Q_DIR": 2, "Q_RBC": 0, "NID_RADIO": 2**64 - 1, "Q_SLEEPSESSION": 0}
            self.post(24, Packet(42, where | fields))
        elif message.nid == 156:
            session.queue.clear()
            self.post(39)
        elif session.mode == PT and mode != PT:
            self.post(6)
        elif message.nid == 132 and session.mode == SB:
            self.post(2, Q_SCALE=1, D_SR=1000)
        elif message.nid == 132 or (session.lrbg != before and session.mode in (FS, SR)):
            self.authorise(self.line.lrbg(session.lrbg), report["Q_DIRLRBG"])

    def authorise(self, group, q_dir):
        line, way = self.line, group.orientation if q_dir else -group.orientation
        steps = int(min(MA_LENGTH, abs(line.end(way) - group.at)) // 10)
        end = group.at + way * steps * 10
        speed = min(int(each.limit * 3.6 / 5) for each in line.speeds.over(group.at, end)) - 1
        slope = min(math.floor(each.permille * way) for each in line.gradients.over(group.at, end))
        start = {"Q_DIR": q_dir, "Q_SCALE": 2}
        row = {"Q_FRONT": 0, "categories": []}
        speeds = [{"D_STATIC": d, "V_STATIC": v} | row for d, v in ((0, speed), (steps, 127))]
        gradients = [{"D_GRADIENT": 0, "Q_GDIR": int(slope >= 0), "G_A": abs(slope)}]  # no end
        self.post(
            24, Packet(27, start | {"speeds": speeds}), Packet(21, start | {"gradients": gradients})
        )
        none = dict.fromkeys(("V_LOA", "Q_SECTIONTIMER", "Q_ENDTIMER", "Q_DANGERPOINT"), 0)
        more = {"T_LOA": 1023, "Q_OVERLAP": 0, "sections": [], "L_ENDSECTION": steps}
        self.post(33, Packet(15, start | none | more), Q_SCALE=1, D_REF=0)
