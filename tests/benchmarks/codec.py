"""Message 136 through the codec, and through a plain field-by-field bitstring reader."""

import timeit
from statistics import median

from bitstring import Bits, Reader

from etcs_stack.language import content_problems, decode_message, encode_message, from_form

REPORT = {
    "message": 136,
    "T_TRAIN": "580 s",
    "NID_ENGINE": 4711,
    "packets": [
        {
            "packet": 0,
            "NID_LRBG": "123/101",
            "D_LRBG": "250 m",
            "Q_DIRLRBG": "nominal",
            "Q_DLRBG": "nominal",
            "L_DOUBTOVER": "17 m",
            "L_DOUBTUNDER": "17 m",
            "Q_LENGTH": "no information",
            "V_TRAIN": "80 km/h",
            "Q_DIRTRAIN": "nominal",
            "M_MODE": "FS",
            "M_LEVEL": "L2",
        }
    ],
}
# fmt: off
PLAIN_LAYOUT = (
    ("NID_MESSAGE", "u8"), ("L_MESSAGE", "u10"), ("T_TRAIN", "u32"), ("NID_ENGINE", "u24"),
    ("NID_PACKET", "u8"), ("L_PACKET", "u13"), ("Q_SCALE", "u2"), ("NID_LRBG", "u24"),
    ("D_LRBG", "u15"), ("Q_DIRLRBG", "u2"), ("Q_DLRBG", "u2"), ("L_DOUBTOVER", "u15"),
    ("L_DOUBTUNDER", "u15"), ("Q_LENGTH", "u2"), ("V_TRAIN", "u7"), ("Q_DIRTRAIN", "u2"),
    ("M_MODE", "u4"), ("M_LEVEL", "u3"),
)
# fmt: on


def read_plainly(data):
    """It knows this one layout, and has no branch and no check."""
    reader = Reader(Bits.from_bytes(data))
    return {name: reader.read_value(dtype) for name, dtype in PLAIN_LAYOUT}


def main():
    message = from_form(REPORT)
    data = encode_message(message)
    decoded = decode_message(data)
    assert (decoded.fields | decoded.packets[0].fields).items() <= read_plainly(data).items()
    jobs = {
        "bitstring, field by field": lambda: read_plainly(data),
        "decode_message": lambda: decode_message(data),
        "encode_message": lambda: encode_message(message),
        "content_problems": lambda: content_problems(message),
    }
    # Short turns and medians, so that other load on the machine hits all alike.
    turns = [
        {name: 200 / timeit.timeit(job, number=200) for name, job in jobs.items()}
        for _ in range(200)
    ]
    for name in jobs:
        print(f"{name:<28}{median(turn[name] for turn in turns):>10,.0f} messages/s")
    ratio = median(turn["decode_message"] / turn["bitstring, field by field"] for turn in turns)
    print(f"decode_message is {ratio:.1f} times as fast as the bitstring reader")


if __name__ == "__main__":
    main()
