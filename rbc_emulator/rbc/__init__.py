"""The trackside: sessions, procedures, movement authorities and orders, with no I/O."""

from rbc_emulator.rbc.interfaces import (
    OrderDone,
    Ordered,
    TracksideInput,
    TrainView,
)
from rbc_emulator.rbc.order_parts import Order
from rbc_emulator.rbc.orders import ORDERS, parse_order
from rbc_emulator.rbc.trackside import Trackside

__all__ = [
    "ORDERS",
    "Order",
    "OrderDone",
    "Ordered",
    "Trackside",
    "TracksideInput",
    "TrainView",
    "parse_order",
]
