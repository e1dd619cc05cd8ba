"""Writes a session message by message, with neither our train nor our RBC in it."""

import io

from etcs_stack.euroradio import ale, sapdu
from rbc_emulator.capture.check import Settings
from rbc_emulator.capture.check.findings import findings_of
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.writer import CaptureWriter
from tests.rbc_emulator.capture.traffic import KEYS, RBC, REPORT, Call, payload

UNKNOWN = 2**24 - 1
TRAIN_DATA = {
    "packet": 11, "NC_CDTRAIN": 0, "NC_TRAIN": 4, "L_TRAIN": 200, "V_MAXTRAIN": 32,
    "M_LOADINGGAUGE": 1, "M_AXLELOADCAT": 0, "M_AIRTIGHT": 0, "N_AXLE": 20,
}  # fmt: skip
GROUP_SPACING = 1000  # group 101 is at 0 m, 102 at 1000 m, and so on


def authority(to, **more):
    return {"packet": 15, "Q_DIR": 1, "L_ENDSECTION": to, **more}


def speeds(to, start=0):
    steps = [(start, 24), (to - start, 127)]
    return {
        "packet": 27,
        "speeds": [{"D_STATIC": d, "V_STATIC": v, "Q_FRONT": 1} for d, v in steps],
    }


def gradients(to, start=0):
    steps = [(start, 0), (to - start, 255)]
    return {"packet": 21, "gradients": [{"D_GRADIENT": d, "Q_GDIR": 1, "G_A": g} for d, g in steps]}


def linking(*groups):
    link = {"D_LINK": GROUP_SPACING, "Q_LINKORIENTATION": 1, "Q_LINKREACTION": 0, "Q_LOCACC": 2}
    return {"packet": 5, "links": [link | {"NID_BG": group} for group in groups]}


def reports(**values):
    return {"packet": 58, "M_LOC": 2, **values}


class Exchange:
    """`rate` is how much faster the train's clock runs than the capture's."""

    def __init__(self, rate=1, first_stamp=100_000, version="2.0"):
        self.file = io.BytesIO()
        self.rate, self.first_stamp, self.version = rate, first_stamp, version
        self.time, self.front, self.kmh, self.mode, self.level = 0.0, 50, 0, "SB", "L2"
        self.stamps = {}  # of the latest message of each number
        self.reference = "123/101"  # the trackside's LRBG
        self._writer, self._port = CaptureWriter(self.file), 40000
        self.dial()

    # Euroradio

    def dial(self):
        self._port += 1
        self.call = Call(port=self._port)
        self._tcp = self._writer.open(self._now, ("10.0.0.1", self._port), ("10.0.0.2", 7911))
        return self

    @property
    def _now(self):
        return 1000 + self.time / self.rate

    def write(self, from_train, data):
        self.wait(0.02)
        self._tcp.data(self._now, from_train, data)
        return self

    def packet(self, from_train, body, kind=ale.DATA):
        return self.write(from_train, self.call.packet(from_train, body, kind))

    def handshake(self, steps=4, called=RBC, service=3):
        engine, macs = self.call.engine, self.call.macs
        for step in (
            (True, ale.request_body(engine, called, sapdu.au1(engine, macs.rb), service), 1),
            (False, ale.response_body(RBC, sapdu.au2(RBC, macs, engine.id)), 2),
            (True, sapdu.au3(macs, RBC.id)),
            (False, sapdu.ar(macs, engine.id)),
        )[:steps]:
            self.packet(*step)
        return self

    def hang_up(self):
        self._tcp.close(self._now, True)
        return self

    def release(self, reason=0, sub=0):
        return self.packet(True, sapdu.di(0, reason, sub), ale.DISCONNECT).hang_up()

    # Messages

    def wait(self, seconds):
        self.time += seconds
        self.front += self.kmh / 3.6 * seconds
        return self

    def be(self, **state):
        vars(self).update(state)
        return self

    @property
    def stamp(self):
        return (self.first_stamp + round(self.time * 100)) % 2**32

    @property
    def lrbg(self):
        return f"123/{101 + int(self.front // GROUP_SPACING)}"

    def encoded(self, nid, *packets, **fields):
        self.stamps[nid] = stamp = fields.pop("T_TRAIN", self.stamp)
        return payload(nid, stamp, self.version, packets=list(packets), **fields)

    def train(self, nid, *packets, **fields):
        if nid not in (146, 154, 155, 156, 159):
            report = REPORT | {"NID_LRBG": self.lrbg, "D_LRBG": int(self.front % GROUP_SPACING)}
            report |= {"V_TRAIN": self.kmh // 5, "M_MODE": self.mode, "M_LEVEL": self.level}
            packets = (report | fields.pop("report", {}), *packets)
        return self.write(True, self.call.dt(self.encoded(nid, *packets, **fields)))

    def track(self, nid, *packets, **fields):
        fields.setdefault("NID_LRBG", UNKNOWN if nid == 32 else self.reference)
        return self.write(False, self.call.dt(self.encoded(nid, *packets, **fields)))

    def answer(self, nid, request):
        send = self.train if nid >= 128 else self.track
        return send(nid, T_TRAIN_REF=self.stamps[request])

    def order(self, *packets, nid=24, **fields):
        return self.track(nid, *packets, M_ACK=1, **fields).answer(146, nid)

    def reporting(self, times, every):
        for _ in range(times):
            self.wait(every).train(136)
        return self

    # Stages of a mission; each includes the one before

    def opened(self):
        return self.handshake().train(155).track(32, M_VERSION=self.version).train(159)

    def started(self):
        return self.opened().train(157, Q_STATUS=1)

    def known(self):
        return self.started().train(129, TRAIN_DATA).answer(8, 129).train(132, Q_MARQSTREASON=1)

    def running(self, kmh=0):
        self.known().order(authority(4000), speeds(4100), gradients(4100), linking(102, 103), nid=3)
        return self.be(mode="FS").train(136).be(kmh=kmh)

    def end(self):
        terminate = {"packet": 42, "Q_RBC": 0, "NID_C": 123, "NID_RBC": 45, "NID_RADIO": "1"}
        self.be(mode="SB", kmh=0).train(150).track(24, terminate | {"Q_SLEEPSESSION": 0})
        return self.train(156).track(39)

    def findings(self, keys=KEYS, **settings):
        return check(self.file.getvalue(), keys, **settings)


def check(content, keys=KEYS, **settings):
    return list(findings_of(Capture(io.BytesIO(content), keys), Settings(**settings)))


def full_mission(**options):
    """Nothing is wrong in it, and most rules have something to look at."""
    x = Exchange(**options).running(72)
    x.order(
        reports(T_CYCLOC=10, M_LOC=0),
        {"packet": 57, "T_MAR": 9, "T_TIMEOUTRQST": 9, "T_CYCRQST": 9},
    )
    x.train(136).reporting(5, 10).be(reference="123/102")
    x.track(9, authority(2000)).answer(137, 9).reporting(2, 10)
    x.track(15, NID_EM=3, D_REF=0, Q_DIR=1, D_EMERGENCYSTOP=1500).train(
        147, NID_EM=3, Q_EMERGENCYSTOP=0
    )
    x.reporting(2, 10).order(nid=18, NID_EM=3).train(132, Q_MARQSTREASON=2)
    x.order(authority(3000), speeds(3000), gradients(3000), nid=3).reporting(2, 10)
    x.order(authority(2900), nid=3).reporting(2, 10)
    x.end().release()
    return x
