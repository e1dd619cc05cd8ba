"""The trackside: sessions, procedures, movement authorities and orders, with no I/O."""

from rbc_emulator.rbc.interfaces import (
    OrderDone,
    Ordered,
    TracksideInput,
    TracksideOutput,
    TrainView,
)
from rbc_emulator.rbc.orders import ORDERS, Order, parse_order
from rbc_emulator.rbc.trackside import Trackside

__all__ = [
    "ORDERS",
    "Order",
    "OrderDone",
    "Ordered",
    "Trackside",
    "TracksideInput",
    "TracksideOutput",
    "TrainView",
    "parse_order",
]
