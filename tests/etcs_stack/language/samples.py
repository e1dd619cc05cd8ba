"""Bits spelt out from the SRS tables, and random content for any layout."""

from etcs_stack.language.layout import OTHER_DATA, If, Repeat, Text, Variable


def bits(*fields):
    """(width, value) pairs and ready bit strings, joined."""
    return "".join(f if isinstance(f, str) else f"{f[1]:0{f[0]}b}" for f in fields)


def to_bytes(text, padding="0"):
    text += padding * (-len(text) % 8)
    return int(text, 2).to_bytes(len(text) // 8)


def message(nid, *fields):
    body = bits(*fields)
    return to_bytes(bits((8, nid), (10, (18 + len(body) + 7) // 8), body))


def from_track(nid, *fields):
    """T_TRAIN 1000, no acknowledgement, LRBG 123/101."""
    return message(nid, (32, 1000), (1, 0), (10, 123), (14, 101), *fields)


def from_train(nid, *fields):
    return message(nid, (32, 1000), (24, 4711), *fields)


def track_packet(nid, *fields, q_dir=1, length=None):
    body = bits(*fields)
    return bits((8, nid), (2, q_dir), (13, 23 + len(body) if length is None else length), body)


def train_packet(nid, *fields):
    body = bits(*fields)
    return bits((8, nid), (13, 21 + len(body)), body)


def balise(*packets, m_version=32):
    """The first of two balises of group 123/101."""
    header = (1, 1), (7, m_version), (1, 0), (3, 0), (3, 1), (2, 0), (8, 255), (10, 123), (14, 101)
    return to_bytes(bits(*header, (1, 1), *packets, (8, 255)), padding="1")


def position(mode=(4, 0), level=3):
    """80 km/h, 250 m beyond group 123/101."""
    place = (2, 1), (10, 123), (14, 101), (15, 250), (2, 1), (2, 1), (15, 17), (15, 17)
    return train_packet(0, *place, (2, 0), (7, 16), (2, 1), mode, (3, level))


def reporting(m_loc=1, **options):
    """Packet 58: every 5 s, and when the front is at 1200 m."""
    parameters = (2, 1), (8, 5), (15, 32767), (3, m_loc)
    return track_packet(58, *parameters, (5, 1), (15, 1200), (1, 1), **options)


def branches(items):
    """Every way through a layout: a condition met or not, a list as short as may be or longer."""
    for item in items:
        if isinstance(item, If | Repeat):
            yield from ((item, True), (item, False))
            yield from branches(item.fields)


def content(items, random, taken, outer=None, fields=None):
    """Random fields, often at their limits. The branches that they take are added to `taken`."""
    fields = {} if fields is None else fields
    for item in items:
        if isinstance(item, Variable):
            met = [
                v
                for i in items
                if isinstance(i, If) and i.variable.key == item.key
                for v in i.values
            ]
            anything = random.randint(item.minimum, item.maximum)
            fields[item.key] = random.choice([item.minimum, item.maximum, anything, *met[:3]])
        elif isinstance(item, If):
            met = {**(outer or {}), **fields}[item.variable.key] in item.values
            taken.add((item, met))
            if met:
                content(item.fields, random, taken, outer, fields)
        elif isinstance(item, Repeat):
            count = random.choice([0, 1, 3])
            taken.add((item, count > 0))
            elements = range(count + item.first)
            fields[item.name] = [content(item.fields, random, taken, fields) for _ in elements]
        elif isinstance(item, Text):
            fields["X_TEXT"] = random.randbytes(random.choice([0, 9, 255])).decode("latin-1")
        else:
            fields[OTHER_DATA] = "".join(random.choices("01", k=random.choice([0, 1, 21])))
    return fields
