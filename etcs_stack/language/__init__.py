"""The ETCS language of every system version, and its codec."""

from etcs_stack.language.decoder import decode_message, decode_telegram, fitting_versions
from etcs_stack.language.encoder import encode_message, encode_telegram, telegram_bits
from etcs_stack.language.errors import CodecError, DecodeError, EncodeError
from etcs_stack.language.form import Metres, from_form, packet_from_form, to_form
from etcs_stack.language.model import Message, Packet, Telegram
from etcs_stack.language.pasted import parse_bytes
from etcs_stack.language.problems import Problem, content_problems
from etcs_stack.language.summaries import summary
from etcs_stack.language.text import explain, tree_text
from etcs_stack.language.values import matches, meaning, raw_value
from etcs_stack.language.version import VERSIONS, SystemVersion
from etcs_stack.language.versions import language_of
from etcs_stack.language.views import encode_fields, flat_fields, tree

__all__ = [
    "VERSIONS",
    "CodecError",
    "DecodeError",
    "EncodeError",
    "Message",
    "Metres",
    "Packet",
    "Problem",
    "SystemVersion",
    "Telegram",
    "content_problems",
    "decode_message",
    "decode_telegram",
    "encode_fields",
    "encode_message",
    "encode_telegram",
    "explain",
    "fitting_versions",
    "flat_fields",
    "from_form",
    "language_of",
    "matches",
    "meaning",
    "packet_from_form",
    "parse_bytes",
    "raw_value",
    "summary",
    "telegram_bits",
    "to_form",
    "tree",
    "tree_text",
]
