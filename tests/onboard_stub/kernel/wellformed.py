"""Any packet or message that the language allows, with values that often matter to a train."""

from etcs_stack.language import language_of
from etcs_stack.language.layout import OTHER_DATA, If, Repeat, Text, Variable
from etcs_stack.language.model import Packet
from tests.onboard_stub.kernel.rig import NID_C

# What a trackside near the rig's train would say. Now and then any other value comes instead.
LIKELY = {
    "Q_DIR": (1, 2, 2),
    "Q_SCALE": (1,),
    "NID_C": (NID_C,),
    "NID_C_BG": (NID_C,),
    "NID_BG": (*range(101, 112), 16383),
    "NID_RBC": (1, 2, 16383),
    "NID_RIU": (1, 2),
    "NID_LOOP": (5,),
    "Q_SSCODE": (3,),
    "M_VERSION": (16, 17, 32, 33),
    "Q_TRACKINIT": (0,),
}
SMALL = (0, 1, 2, 5, 8, 20, 60, 200, 900, 3000)


def _value(variable, r):
    while True:
        if variable.key in LIKELY and r.random() < 0.9:
            raw = r.choice(LIKELY[variable.key])
        elif r.random() < 0.75 and variable.bits > 4:
            raw = r.choice(SMALL) * (r.choice([1, -1]) if variable.minimum else 1)
        else:
            anything = r.randint(variable.minimum, variable.maximum)
            limits = (variable.minimum, variable.largest, variable.maximum)
            raw = r.choice([anything, anything, r.choice([*limits, *variable.values])])
        if variable.minimum <= raw <= variable.maximum and not variable.is_spare(raw):
            return raw


def fields_of(items, r, outer=None, fields=None):
    fields = {} if fields is None else fields
    for item in items:
        if isinstance(item, Variable):
            fields[item.key] = _value(item, r)
        elif isinstance(item, If):
            if {**(outer or {}), **fields}[item.variable.key] in item.values:
                fields_of(item.fields, r, outer, fields)
        elif isinstance(item, Repeat):
            count = r.choice([0, 0, 1, 2]) + item.first
            fields[item.name] = [fields_of(item.fields, r, fields) for _ in range(count)]
        elif isinstance(item, Text):
            fields[item.character.key] = r.randbytes(r.choice([0, 9])).decode("latin-1")
        else:
            fields[OTHER_DATA] = "01" * r.randrange(9)
    return fields


def any_packet(nid, version, r):
    layout = language_of(version).track_packets[nid]
    direction = tuple(variable for variable in layout.header if variable.name == "Q_DIR")
    return Packet(nid, fields_of(direction + layout.fields, r))


def packets_by(medium, version):
    """The numbers of the packets that a balise, a loop, an RBC or an RIU may send."""
    layouts = language_of(version).track_packets.values()
    return [layout.nid for layout in layouts if medium in layout.media and layout.nid != 255]


def messages_by(medium, version):
    layouts = language_of(version).messages.values()
    return [layout for layout in layouts if medium in layout.media and not layout.from_train]


def own_fields(layout, r):
    """Those of a message that follow its header."""
    header = ("T_TRAIN", "NID_LRBG")
    fields = {key: raw for key, raw in fields_of(layout.fields, r).items() if key not in header}
    return fields | dict(layout.fixed)
