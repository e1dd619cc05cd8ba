"""The juridical recording of Subset-027. A file is `file_start()`, then record after record."""

from onboard_stub.jru.decoder import CutShort, JruError, Record, read_records
from onboard_stub.jru.encoder import Header, JruEncoder, file_start
from onboard_stub.jru.messages import DRIVER_ACTIONS, RECORD_NAMES, STATUS_MESSAGES, SYMBOLS

__all__ = [
    "DRIVER_ACTIONS",
    "RECORD_NAMES",
    "STATUS_MESSAGES",
    "SYMBOLS",
    "CutShort",
    "Header",
    "JruEncoder",
    "JruError",
    "Record",
    "file_start",
    "read_records",
]
