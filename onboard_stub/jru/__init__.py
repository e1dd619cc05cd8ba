"""The juridical recording of Subset-027. A file is `file_start()`, then record after record."""

from onboard_stub.jru.encoder import Header, JruEncoder, file_start
from onboard_stub.jru.messages import DRIVER_ACTIONS, STATUS_MESSAGES, SYMBOLS

__all__ = ["DRIVER_ACTIONS", "STATUS_MESSAGES", "SYMBOLS", "Header", "JruEncoder", "file_start"]
