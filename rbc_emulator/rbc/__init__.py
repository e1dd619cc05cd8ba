"""The trackside: sessions, procedures, movement authorities and orders, with no I/O."""

from rbc_emulator.rbc.interfaces import (
    OrderDone,
    Ordered,
    TracksideInput,
    TracksideOutput,
    TrainView,
)
from rbc_emulator.rbc.orders import ORDERS, Order, parse_order

__all__ = [
    "ORDERS",
    "Order",
    "OrderDone",
    "Ordered",
    "TracksideInput",
    "TracksideOutput",
    "TrainView",
    "parse_order",
]
