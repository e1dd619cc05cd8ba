"""The ETCS language of every system version, and its codec."""

from etcs_stack.language.catalogue import Language
from etcs_stack.language.decoder import decode_message, decode_telegram, fitting_versions
from etcs_stack.language.encoder import encode_message, encode_telegram, telegram_bits
from etcs_stack.language.errors import CodecError, DecodeError, EncodeError
from etcs_stack.language.model import Message, Packet, Telegram
from etcs_stack.language.problems import Problem, content_problems
from etcs_stack.language.version import VERSIONS, SystemVersion
from etcs_stack.language.versions import language_of

__all__ = [
    "VERSIONS",
    "CodecError",
    "DecodeError",
    "EncodeError",
    "Language",
    "Message",
    "Packet",
    "Problem",
    "SystemVersion",
    "Telegram",
    "content_problems",
    "decode_message",
    "decode_telegram",
    "encode_message",
    "encode_telegram",
    "fitting_versions",
    "language_of",
    "telegram_bits",
]
