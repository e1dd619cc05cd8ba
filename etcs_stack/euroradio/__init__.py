"""Euroradio over TCP: ALE, the safety layer and keys. Only `transport` needs Twisted."""

from etcs_stack.euroradio.connection import SafeConnection
from etcs_stack.euroradio.events import Close, Data, Down, Notice, Up, Write
from etcs_stack.euroradio.keys import Keys

__all__ = ["Close", "Data", "Down", "Keys", "Notice", "SafeConnection", "Up", "Write"]
