"""A proxy between someone's on-board and someone's RBC: it shows, records and disturbs."""

from rbc_emulator.proxy.proxy import Proxy, blank_line

__all__ = ["Proxy", "blank_line"]
