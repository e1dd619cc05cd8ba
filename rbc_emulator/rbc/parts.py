"""The parts of the trackside, joined together."""

from rbc_emulator.line import Line, Signals
from rbc_emulator.rbc.authorities import Authorities
from rbc_emulator.rbc.borders import Borders
from rbc_emulator.rbc.context import Context
from rbc_emulator.rbc.infill import Infill
from rbc_emulator.rbc.keep_alive import KeepAlive
from rbc_emulator.rbc.procedures import Procedures
from rbc_emulator.rbc.radio import Radio
from rbc_emulator.rbc.restrictions import Restrictions
from rbc_emulator.rbc.sessions import Sessions
from rbc_emulator.rbc.switchboard import Switchboard
from rbc_emulator.rbc.traffic import Traffic


class Parts:
    """Each part uses only those above it. It reaches those below through callbacks."""

    def __init__(self, line: Line, signals: Signals) -> None:
        self.context = context = Context(line, signals)
        self.radio = radio = Radio(context)
        self.switchboard = switchboard = Switchboard(context, radio)
        self.traffic = traffic = Traffic(context)
        self.authorities = authorities = Authorities(context, radio, switchboard, traffic)
        self.restrictions = restrictions = Restrictions(context, radio, traffic, authorities)
        self.borders = borders = Borders(context, radio, switchboard, authorities)
        infill = Infill(context, radio, switchboard)
        self.procedures = procedures = Procedures(
            context, radio, switchboard, traffic, authorities, restrictions, borders, infill
        )
        keep_alive = KeepAlive(context, radio, switchboard)
        self.sessions = Sessions(
            context, radio, switchboard, keep_alive, procedures.on_message, procedures.on_end
        )
