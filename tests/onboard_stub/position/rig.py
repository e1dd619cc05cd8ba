"""A position function on a straight line, fed with packets that have been through the codec."""

from etcs_stack.identity import join_id
from etcs_stack.language import Packet, Telegram, decode_telegram, encode_telegram
from etcs_stack.modes import Level, Mode
from etcs_stack.ports import Decision
from onboard_stub.interfaces import Odometry
from onboard_stub.outbox import Outbox
from onboard_stub.position import GroupFault, GroupMessage, Position, ReportDue

NID_C = 123


def bg(number):
    return join_id(NID_C, number)


def telegram(number, pig=0, size=2, packets=(), **header):
    fields = {"Q_UPDOWN": 1, "M_VERSION": 32, "Q_MEDIA": 0, "N_PIG": pig, "N_TOTAL": size - 1}
    fields |= {"M_DUP": 0, "M_MCOUNT": 255, "NID_C": NID_C, "NID_BG": number, "Q_LINK": 1}
    return Telegram(fields | header, list(packets))


def packet(nid, **fields):
    made = Packet(nid, {"Q_DIR": 2, "Q_SCALE": 1} | fields)
    return decode_telegram(encode_telegram(telegram(1, packets=[made]))).packets[0]


def link(number, distance, nominal=True, reaction=1, accuracy=2):
    return {
        "D_LINK": distance,
        "Q_NEWCOUNTRY": 0,
        "NID_BG": number,
        "Q_LINKORIENTATION": int(nominal),
        "Q_LINKREACTION": reaction,
        "Q_LOCACC": accuracy,
    }


class Rig:
    """Places are odometer readings. The train is 100 m long."""

    def __init__(self, mode=Mode.FS, error=0.0, **geometry):
        self.records = []
        self.outbox = Outbox(lambda name, values: self.records.append((name, values)) or b"")
        self.position = Position(self.outbox, **geometry)
        self.position.mode = mode
        self.position.set_train_length(100)
        self.notices = []
        self.place = self.now = self._run = 0.0
        self._error = error

    def go(self, place, speed=10.0):
        self._run += abs(place - self.place)
        speed = speed if place >= self.place else -speed
        self.place, doubt = place, self._run * self._error
        self.notices += self.position.move(Odometry(place, speed, 0, doubt, doubt), self.now)

    def balise(self, place, telegram, invalid=""):
        self.go(place)
        self.notices += self.position.balise(telegram, self.now, invalid)

    def group(self, number, place, packets=(), size=2, nominal=True, step=3, **header):
        """Pass a group whose first balise met is at `place`."""
        for count, pig in enumerate(range(size) if nominal else reversed(range(size))):
            content = packets if pig == 0 else ()
            self.balise(place + step * count, telegram(number, pig, size, content, **header))

    def store(self, packet, number=None, infill=False):
        reference = self.position.announced(bg(number)) if infill else self.reference(number)
        self.notices += self.position.store(packet, reference, self.now, infill)

    def reference(self, number=None):
        return self.position.reference(bg(number) if number else self.position.lrbg.identity)

    def link(self, *links, origin=None, infill=False):
        self.store(packet(5, links=list(links)), origin, infill)

    def _take(self, kind):
        found = [notice for notice in self.notices if isinstance(notice, kind)]
        self.notices = [notice for notice in self.notices if not isinstance(notice, kind)]
        return found

    def messages(self):
        return self._take(GroupMessage)

    def faults(self):
        return [(f.clause, f.m_error, f.reaction.name) for f in self._take(GroupFault)]

    def reports(self):
        return [due.event.name for due in self._take(ReportDue)]

    def clauses(self):
        return [output.clause for output in self.outbox.take() if isinstance(output, Decision)]

    def report(self, *names):
        report = self.position.report(self.position.mode, Level.L2)
        return tuple(report.nid if name == "packet" else report.get(name) for name in names)


def started(*links, **options):
    """A train that has just passed group 1, at 0 m, and has been given this linking."""
    rig = Rig(**options)
    rig.group(1, 0)
    if links:
        rig.link(*links)
    rig.notices.clear()
    return rig
