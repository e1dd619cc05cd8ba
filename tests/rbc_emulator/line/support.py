from etcs_stack.language import decode_telegram, encode_telegram, flat_fields
from etcs_stack.language.model import Telegram
from rbc_emulator import bundled
from rbc_emulator.line import Balises, Signals, load_line, parse_line


def make_line(**changes):
    plain = {
        "name": "Test",
        "nid_c": 123,
        "length": "12 km",
        "rbcs": [{"nid_rbc": 45, "from": 0}],
        "speeds": [{"from": 0, "limit": "120 km/h"}],
        "gradients": [{"from": 0, "permille": 0}],
        "balise_groups": groups(100, 900),
    }
    return parse_line(plain | changes)


def groups(*positions, **more):
    """Each is named after its position."""
    return [{"nid_bg": at, "at": f"{at} m", **more} for at in positions]


def bundled_line(name):
    return load_line(bundled.resolve("line", name))


def heard(line, nid_bg, signals=None):
    """The packets of a group, decoded from its bits."""
    telegrams = Balises(line, signals or Signals(line)).telegrams(line.groups_by_id[nid_bg])
    return [packet for data in telegrams for packet in decode_telegram(data).packets]


def only(packets, nid, q_dir=None):
    (packet,) = (p for p in packets if p.nid == nid and q_dir in (None, p["Q_DIR"]))
    return packet


def wire(packet, *names, m_version=32):
    """The values of these variables in the order sent, after a trip through the codec."""
    header = {"Q_UPDOWN": 1, "M_VERSION": m_version, "Q_MEDIA": 1, "NID_C": 1, "NID_LOOP": 1}
    telegram = decode_telegram(encode_telegram(Telegram(header, [packet])))
    fields = flat_fields(telegram)[len(header) :]
    return [value for name, value in fields if name in names]
