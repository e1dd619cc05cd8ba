"""A whole on-board with a scripted trackside. Everything goes in and out as real bytes."""

from etcs_stack.identity import UNKNOWN_LRBG, Address, join_id
from etcs_stack.language import EncodeError, decode_message, encode_message, encode_telegram
from etcs_stack.language.model import Message, Packet, Telegram
from etcs_stack.language.version import V2_0
from etcs_stack.modes import LEVEL_CODE, Level, Mode
from etcs_stack.ports import Connect, Connected, DataReceived, Decision, Disconnect, Send, Timer
from onboard_stub.interfaces import (
    BaliseRead,
    JruRecord,
    LoopRead,
    Odometry,
    Stored,
    StoredPosition,
    driver_action,
    train_signal,
)
from onboard_stub.jru import file_start, read_records
from onboard_stub.onboard import OnBoard
from onboard_stub.profile import TrainProfile
from onboard_stub.train_data import LambdaBrakes, TractionSystem, TrainData

NID_C = 12
RBC = Address.rbc(NID_C, 1)
NEIGHBOUR = Address.rbc(NID_C, 2)
NOW = 32767
NTC = 20
CALL = {"T_TRAIN": 2**32 - 1, "M_ACK": 1, "NID_LRBG": UNKNOWN_LRBG}  # message 38 (3.5.3.11)
KMH = 1 / 3.6
PROFILE = TrainProfile(
    "test",
    TrainData(
        100.0,
        160 * KMH,
        LambdaBrakes(150),
        m_axleloadcat=4,
        traction_systems=(TractionSystem(1, 1),),
        ntcs=(NTC,),
    ),
    running_number="4711",
)
ANTENNA = PROFILE.equipment.antenna_offset
M_MAMODE = {Mode.OS: 0, Mode.SH: 1, Mode.LS: 2}


def packet(nid, **fields):
    return Packet(nid, {"Q_DIR": 2, "Q_SCALE": 1, **fields})


def ma(length, nid=15, **fields):
    none = dict.fromkeys(("Q_SECTIONTIMER", "Q_ENDTIMER", "Q_DANGERPOINT", "Q_OVERLAP", "V_LOA"), 0)
    plain = {**none, "V_MAIN": 32, "T_LOA": 1023, "sections": [], "L_ENDSECTION": length}
    return packet(nid, **{**plain, **fields})


def description(length=20000, kmh=160):
    step = {"Q_FRONT": 1, "categories": []}
    speeds = [{"D_STATIC": 0, "V_STATIC": kmh // 5}, {"D_STATIC": length, "V_STATIC": 127}]
    gradients = [{"D_GRADIENT": 0, "G_A": 0}, {"D_GRADIENT": length, "G_A": 255}]
    return (
        packet(27, speeds=[step | each for each in speeds]),
        packet(21, gradients=[{"Q_GDIR": 1} | each for each in gradients]),
    )


def mode_profile(mode, start=0, length=20000, ack=0, kmh=None):
    area = {"D_MAMODE": start, "M_MAMODE": M_MAMODE[mode], "L_MAMODE": length, "L_ACKMAMODE": ack}
    return packet(80, modes=[{**area, "V_MAMODE": 127 if kmh is None else kmh // 5, "Q_MAMODE": 1}])


def level_order(*levels, distance=NOW, ack=0, nid=41):
    entries = [
        {"M_LEVELTR": LEVEL_CODE[each], "NID_NTC": NTC, "L_ACKLEVELTR": ack} for each in levels
    ]
    return packet(nid, D_LEVELTR=distance, levels=entries)


def session_order(establish, rbc=1, nid=42, **fields):
    contact = {"NID_C": NID_C, "NID_RBC": rbc, "NID_RADIO": 2**64 - 1, "Q_SLEEPSESSION": 1}
    return packet(nid, Q_RBC=int(establish), **contact, **fields)


def groups(nid, *numbers):
    return packet(nid, groups=[{"Q_NEWCOUNTRY": 0, "NID_BG": number} for number in numbers])


def linking(*links, reaction=2):
    fixed = {"Q_NEWCOUNTRY": 0, "Q_LINKORIENTATION": 1, "Q_LINKREACTION": reaction, "Q_LOCACC": 2}
    return packet(5, links=[{**fixed, "D_LINK": d, "NID_BG": number} for d, number in links])


def unsuitable(distance):
    condition = {"D_SUITABILITY": distance, "Q_SUITABILITY": 1, "M_AXLELOADCAT": 0}
    return packet(70, Q_TRACKINIT=0, conditions=[condition])


def national_values(**changes):
    values = {
        "D_VALIDNV": NOW,
        "V_NVSHUNT": 6,
        "V_NVSTFF": 8,
        "V_NVONSIGHT": 6,
        "V_NVLIMSUPERV": 20,
        "V_NVUNFIT": 20,
        "V_NVREL": 8,
        "D_NVROLL": 2,
        "Q_NVSBTSMPERM": 1,
        "Q_NVEMRRLS": 0,
        "Q_NVGUIPERM": 0,
        "Q_NVSBFBPERM": 0,
        "Q_NVINHSMICPERM": 0,
        "V_NVALLOWOVTRP": 0,
        "V_NVSUPOVTRP": 6,
        "D_NVOVTRP": 200,
        "T_NVOVTRP": 60,
        "D_NVPOTRP": 200,
        "M_NVCONTACT": 2,
        "T_NVCONTACT": 255,
        "M_NVDERUN": 1,
        "D_NVSTFF": NOW,
        "Q_NVDRIVER_ADHES": 0,
        "A_NVMAXREDADH1": 20,
        "A_NVMAXREDADH2": 14,
        "A_NVMAXREDADH3": 14,
        "Q_NVLOCACC": 12,
        "M_NVAVADH": 0,
        "M_NVEBCL": 9,
        "Q_NVKINT": 0,
        "countries": [{"NID_C": NID_C}],
    }
    return packet(3, **{**values, **changes})


class NotInTheLanguage(Exception):
    """The trackside's part cannot be encoded, which is no fault of the train's."""


def _encoded(encode, *arguments):
    try:
        return encode(*arguments)
    except EncodeError as error:
        raise NotInTheLanguage(error) from error


class Train:
    """The antenna starts at 0, 10 m past group 1. Calls are answered up to message 32."""

    def __init__(self, level=Level.L2, profile=PROFILE, version=V2_0, **stored):
        place = StoredPosition(join_id(NID_C, 1), 10 + ANTENNA)
        stored = {"level": level, "rbc": RBC, "position": place, "unmoved": True, **stored}
        self.onboard = OnBoard(profile, 77, Stored(nid_ntc=NTC, **stored))
        self.version = version
        self.now = self.at = self.speed = 0.0
        self.doubt_per_metre = self._doubt = 0.0  # of the odometry, either way
        self.answers_calls = True
        self.lrbg, self.lrbg_at = 1, -10.0
        self.links, self.calls, self.decisions, self.jru = {}, [], [], []
        self.messages = []  # with their receivers
        self._stamp = 0
        self._clock_start = stored.get("t_train", 0)
        self._next_group = 100

    @property
    def dmi(self):
        return self.onboard.dmi

    @property
    def mode(self):
        return self.dmi.mode

    @property
    def tiu(self):
        return self.onboard.tiu

    @property
    def front(self):
        """From the last group."""
        return round(self.at - self.lrbg_at + ANTENNA)

    def give(self, event):
        replies = []
        for output in self.onboard.handle(event, self.now):
            if isinstance(output, Decision):
                self.decisions.append(output)
            elif isinstance(output, JruRecord):
                self.jru.append(output.data)
            elif isinstance(output, Connect):
                self.calls.append(output.remote)
                replies.append(output)
            elif isinstance(output, Disconnect):
                self.links = {p: link for p, link in self.links.items() if link != output.link}
            elif isinstance(output, Send):
                (peer,) = (p for p, link in self.links.items() if link == output.link)
                self.messages.append((peer, decode_message(output.payload, output.version)))
                if output.message.nid == 155:
                    replies.append(peer)
        for reply in replies if self.answers_calls else ():
            if isinstance(reply, Connect):
                self.links[reply.remote] = reply.link
                self.give(Connected(reply.link, Address.engine(77), reply.remote))
            elif reply in self.links:
                self.rbc(32, peer=reply, M_VERSION=self.version.m_version)

    def press(self, name, values=None):
        self.give(driver_action(name, values))

    def signal(self, name, value):
        self.give(train_signal(name, value))

    def rbc(self, nid, *packets, peer=RBC, **fields):
        self._stamp = max(self._stamp + 1, round(self.now * 100))
        lrbg = join_id(NID_C, self.lrbg) if self.lrbg else UNKNOWN_LRBG
        stamp = (self._clock_start + self._stamp) % 2**32
        header = {"T_TRAIN": stamp, "M_ACK": 0, "NID_LRBG": lrbg}
        defaults = {"Q_SCALE": 1, "D_REF": 0, "Q_DIR": 2}
        message = Message(nid, {**header, **defaults, **fields}, list(packets))
        self.give(DataReceived(self.links[peer], _encoded(encode_message, message, self.version)))
        return stamp

    def answer(self, nid, to, *packets, peer=RBC):
        stamp = [m for p, m in self.messages if m.nid == to and p == peer][-1]["T_TRAIN"]
        self.rbc(nid, *packets, peer=peer, T_TRAIN_REF=stamp)

    def wait(self, seconds):
        end = self.now + seconds
        while (deadline := self.onboard.deadline) is not None and deadline <= end:
            assert deadline > self.now, "the deadline does not move on"
            self.now = deadline
            self.give(Timer())
        self.now = end

    def run(self, metres, kmh=20):
        """Negative metres run towards cab B. The train is left moving."""
        end, self.speed = self.at + metres, kmh * KMH * (1 if metres > 0 else -1)
        while abs(end - self.at) > 1e-9:
            step = min(abs(end - self.at), 10.0)
            self.at += step if metres > 0 else -step
            self.now += step / abs(self.speed)
            self._doubt += step * self.doubt_per_metre
            self.give(Odometry(self.at, self.speed, 0.0, self._doubt, self._doubt))

    def stop(self):
        self.speed = 0.0
        self.give(Odometry(self.at, 0.0, 0.0, self._doubt, self._doubt))

    def group(self, *packets, number=None, linked=True, kmh=20, **header):
        """Pass two balises, the first of them here."""
        self._next_group += 1
        number, start = number or self._next_group, self.at
        for n_pig in (0, 1):
            fields = {
                "Q_UPDOWN": 1,
                "M_VERSION": 32,
                "Q_MEDIA": 0,
                "N_PIG": n_pig,
                "N_TOTAL": 1,
                "M_DUP": 0,
            }
            fields.update(M_MCOUNT=255, NID_C=NID_C, NID_BG=number, Q_LINK=int(linked))
            if n_pig:
                self.run(1, kmh)
            telegram = Telegram(fields | header, [] if n_pig else list(packets))
            self.give(BaliseRead(_encoded(encode_telegram, telegram)))
        if linked:
            self.lrbg, self.lrbg_at = number, start

    def loop(self, *packets, number=5, code=3, **changes):
        header = {"Q_UPDOWN": 1, "M_VERSION": 32, "Q_MEDIA": 1, "NID_C": NID_C, "NID_LOOP": number}
        telegram = Telegram(header | changes, list(packets))
        self.give(LoopRead(_encoded(encode_telegram, telegram), code))

    # What came out

    def sent(self, peer=None):
        """The numbers of the messages since `clear`."""
        return [message.nid for to, message in self.messages if peer in (None, to)]

    def last(self, nid):
        return [message for _, message in self.messages if message.nid == nid][-1]

    def clauses(self, *kinds):
        return [decision.clause for decision in self.decisions if decision.kind in kinds]

    def recorded(self, name):
        records = read_records(file_start() + b"".join(self.jru))
        return [record for record in records if record.name == name]

    def clear(self):
        self.messages, self.decisions, self.jru, self.calls = [], [], [], []
        return self

    # Ways into each mode

    def wake(self):
        self.signal("power", True)
        self.signal("cab", "A")
        self.signal("direction", "forward")
        self.press("driver_id", "anna")
        return self

    def prepare(self):
        """Up to S20."""
        self.wake()
        self.press("train_data")
        self.press("running_number")
        if self.dmi.level in (Level.L2, Level.L3):
            self.answer(8, to=129)
        return self

    def authorise(self, *packets, length=5000, **fields):
        if self.dmi.level is Level.L1:
            self.group(ma(length, 12, **fields), *description(), *packets)
            self.stop()
        else:
            self.rbc(3, ma(length, **fields), *description(), *packets)

    def reach(self, mode):
        """From power-off, in the stored level."""
        by_radio = self.dmi.level in (Level.L2, Level.L3)
        match mode:
            case Mode.SB:
                self.prepare()
            case Mode.SR | Mode.UN | Mode.SN:
                self.prepare().press("start")
                if by_radio:
                    self.rbc(2, D_SR=NOW)
                self.press("acknowledge")
            case Mode.FS:
                self.reach(Mode.SR).authorise()
            case Mode.OS | Mode.LS:
                self.reach(Mode.SR).authorise(mode_profile(mode))
                self.press("acknowledge")
            case Mode.SH:
                self.prepare().press("shunting")
                if by_radio:
                    self.answer(28, to=130)
            case Mode.PS:
                self.reach(Mode.SH).press("continue_shunting")
                self.signal("passive_shunting", True)
                self.signal("cab", "none")
            case Mode.SL:
                self.signal("power", True)
                self.signal("sleeping", True)
            case Mode.NL:
                self.prepare().signal("non_leading", True)
                self.press("non_leading")
            case Mode.TR:
                self.reach(Mode.SH).group(packet(132, Q_ASPECT=0), level_order(Level.L1))
                self.stop()
            case Mode.PT:
                self.reach(Mode.SR).group(packet(137, Q_SRSTOP=0))
                self.stop()
                self.press("acknowledge")
                if by_radio:
                    self.rbc(6)
            case Mode.RV:
                area = packet(138, D_STARTREVERSE=0, L_REVERSEAREA=200)
                self.reach(Mode.SR).authorise(area, packet(139, D_REVERSE=500, V_REVERSE=6))
                self.signal("direction", "backward")
                self.press("acknowledge")
            case Mode.SF:
                self.prepare().signal("fault", True)
            case Mode.IS:
                self.prepare().press("isolate")
        assert self.mode is mode, self.decisions
        return self.clear()
