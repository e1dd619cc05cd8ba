import pytest

from etcs_stack.errors import InputError
from etcs_stack.language import parse_bytes
from etcs_stack.language.pasted import split_pasted

SHORT = bytes.fromhex("9b0280000000fa0499c0")
LONG = bytes.fromhex("1804c0000138a3d80ca75012105fffe46162")


@pytest.mark.parametrize(
    "text",
    [
        "9B0280000000FA0499C0",
        " 9b 02 80 00 00 00 fa 04 99 c0 ",
        "9b:02:80:00:00:00:fa:04:99:c0",
        "9B-02-80-00-00-00-FA-04-99-C0",
        "0x9b0280000000fa0499c0",
        "{0x9b, 0x2, 0x80, 0x0, 0x0, 0x0, 0xfa, 0x4, 0x99, 0xc0};",
        r'"\x9b\x02\x80\x00\x00\x00\xfa\x04\x99\xc0"',
        "9b02 8000\n0000 fa04 99c0",
        f"{int.from_bytes(SHORT) >> 6:b}",
        f"0b{int.from_bytes(SHORT):_b}",
    ],
)
def test_hex_and_bits(text):
    assert parse_bytes(text) == SHORT


@pytest.mark.parametrize(
    "text",
    [
        # The last characters, "ab", look like one more byte.
        "0000   18 04 c0 00 01 38 a3 d8 0c a7 50 12 10 5f ff e4   .....8....P.._..\n"
        "0010   61 62                                             ab",
        "0030  18 04 c0 00 01 38 a3 d8  0c a7 50 12 10 5f ff e4   ·····8·· ··P··_··\n0040  61 62",
        "00000000: 1804 c000 0138 a3d8 0ca7 5012 105f ffe4  .....8....P.._..\n"
        "00000010: 6162                                     ab",
        "00000000  18 04 c0 00 01 38 a3 d8  0c a7 50 12 10 5f ff e4  |.....8....P.._..|\n"
        "00000010  61 62                                             |ab|\n00000012",
        "\t0x0000:  1804 c000 0138 a3d8 0ca7 5012 105f ffe4\n\t0x0010:  6162",
        "000000 18 04 c0 00 01 38 a3 d8 0c a7 50 12 10 5f ff e4\n000010 61 62\n000012",
    ],
)
def test_dumps(text):
    assert parse_bytes(text) == LONG


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9b 02 8", "5 hex digits"),
        ("9b 0g", "'g' is not a hex digit"),
        ("", "no hex digits"),
        ("0000  9b 02\n0010  80", "2 bytes before line 2, whose offset says 16"),
        ("0000  9b 02 8x 00", "'8x' is not hex"),
        ("0000  9b 02\n*\n0020  80", "leaves out repeated lines"),
        ("0000000 029b 0080", "swaps bytes"),
        ("9b" * 40000, "limit"),
    ],
    ids=lambda text: text[:20],
)
def test_what_cannot_be_read(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_bytes(text)


def test_lines_and_dumps_follow_each_other():
    lines = ["# a log", "9b02", "", "0000  18 04", "0002  c0", "0000  20", "0803 8000", "zz"]
    found = [(pasted.line, pasted.data.hex()) for pasted in split_pasted(lines)]
    assert found == [(2, "9b02"), (4, "1804c0"), (6, "20"), (7, "08038000"), (8, "")]
