"""What the caller can do wrong or unusually, and what the RBC then owes."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Final

from etcs_stack.euroradio import ale, reasons, sapdu
from etcs_stack.euroradio.sapdu import FROM_INITIATOR, FROM_RESPONDER, Mti
from etcs_stack.identity import UNKNOWN_RBC, Address
from etcs_stack.language import Message, Packet
from etcs_stack.timestamps import TICKS_PER_SECOND, add_ticks
from rbc_emulator.scenario.acceptance.caller import PATIENCE, REPEAT_AFTER, Caller, acknowledges
from rbc_emulator.scenario.acceptance.probe import STATE_TABLE, Breach, Probe
from rbc_emulator.scenario.results import NotApplicable

Deed = Callable[[Caller], Awaitable[str]]
# For an answer that must not come. One that comes later still counts, up to the next exchange.
QUIET: Final = 3.0
_UNDEFINED_MESSAGE: Final = 200  # in no system version, nor is the packet
_UNDEFINED_PACKET: Final = 200
_SPARE_LEVEL: Final = 7


def _needs_macs(caller: Caller) -> None:
    if not caller.bench.keys.authenticated:
        raise NotApplicable("the run is without MACs")


def _spoilt(pdu: bytes) -> bytes:
    return pdu[:-1] + bytes([pdu[-1] ^ 1])


# The set-up of a connection


async def _dialled(caller: Caller) -> Probe:
    probe = caller.new_probe()
    await probe.dial()
    return probe


async def _at_au3(caller: Caller) -> Probe:
    probe = await _dialled(caller)
    probe.request(probe.au1())
    await probe.take_au2()
    return probe


async def _disconnected(caller: Caller, what: str) -> str:
    """The codes are shown and not judged: 127 may stand for any of them."""
    caller.confess(what)
    probe = caller.probe
    pdu = await probe.answer(REPEAT_AFTER)
    if pdu or probe.di is None:
        raise Breach(f"DI for {what}", probe.instead(pdu, REPEAT_AFTER), STATE_TABLE)
    return f"refused: {reasons.explain(probe.di.codes).text}"


async def _au1_size(caller: Caller) -> str:
    probe = await _dialled(caller)
    caller.confess("an AU1 that is a byte short")
    probe.request(probe.au1()[:-1])
    if pdu := await probe.answer(REPEAT_AFTER):  # table 32 asks for no more than a rejection
        raise Breach("no answer but DI to an AU1 that is a byte short", pdu.name, STATE_TABLE)
    return f"refused: {probe.instead(None, REPEAT_AFTER)}"


async def _au1_direction(caller: Caller) -> str:
    probe = await _dialled(caller)
    probe.request(sapdu.header(Mti.AU1, FROM_RESPONDER, caller.engine.type) + probe.au1()[1:])
    return await _disconnected(caller, "an AU1 with the responder's direction flag")


async def _safety_feature(caller: Caller) -> str:
    probe = await _dialled(caller)
    caller.confess("an AU1 with the undefined safety feature 2")
    probe.request(probe.au1(feature=2))
    pdu = await probe.answer()
    if pdu is None and probe.di:
        return f"refused: {reasons.explain(probe.di.codes).text}"
    if pdu and pdu.mti == Mti.AU2 and pdu.well_sized:
        if pdu.safety_feature == sapdu.SAFETY_FEATURE:  # 6.2.4.2.6
            return "answered with the default safety feature"
        raise Breach("DI, or AU2 with safety feature 1", "AU2 with another", STATE_TABLE)
    raise Breach("DI, or AU2 with safety feature 1", probe.instead(pdu), STATE_TABLE)


async def _other_rbc(caller: Caller) -> str:
    line = caller.bench.line
    taken = {area.nid_rbc for area in line.rbcs}
    other = Address.rbc(
        line.nid_c, next(n for n in range(UNKNOWN_RBC - 1, 0, -1) if n not in taken)
    )
    probe = await _dialled(caller)
    caller.confess(f"a call for {other}")
    probe.request(probe.au1(), other)
    pdu = await probe.answer(REPEAT_AFTER)
    if pdu is None or not pdu.well_sized or pdu.mti != Mti.AU2:
        return f"refused: {probe.instead(pdu, REPEAT_AFTER)}"
    if pdu.sender == other:
        expected = f"a refusal, or AU2 from {caller.unit}"
        raise Breach(expected, f"AU2 from {other}", "Subset-037-2 6.2.3.2.2.5")
    return f"answered as {pdu.sender}, which the train would refuse"


async def _au3_mac(caller: Caller) -> str:
    _needs_macs(caller)
    probe = await _at_au3(caller)
    probe.send(_spoilt(probe.au3()))
    return await _disconnected(caller, "an AU3 with a wrong MAC")


async def _au3_direction(caller: Caller) -> str:
    probe = await _at_au3(caller)
    probe.send(probe.au3(FROM_RESPONDER))
    return await _disconnected(caller, "an AU3 with the responder's direction flag")


async def _data_for_au3(caller: Caller) -> str:
    probe = await _at_au3(caller)
    caller.send(caller.compose(155))
    caller.confess("message 155 in place of AU3")
    if pdu := await probe.answer(REPEAT_AFTER):
        raise Breach("no answer but DI to data before AU3", pdu.name, "Subset-037-2 6.2.3.2.2.6")
    return f"refused: {probe.instead(None, REPEAT_AFTER)}"


async def _same_random(caller: Caller) -> str:
    _needs_macs(caller)
    numbers = []
    for _ in range(3):
        caller.new_probe()
        await caller.connect()
        numbers.append(caller.probe.macs.ra)
    if len(set(numbers)) < len(numbers):
        got = ", ".join(number.hex() for number in numbers)
        raise Breach("a new random number RA each time", got, "Subset-037-2 6.2.3.2.2.4")
    return f"{len(numbers)} connections had {len(numbers)} values of RA"


async def _au3_again(caller: Caller) -> str:
    await caller.connect()
    caller.probe.send(caller.probe.au3())
    return await _disconnected(caller, "an AU3 after the set-up")


async def _dt_direction(caller: Caller) -> str:
    await caller.connect()
    payload = caller.announce(caller.encoded(caller.compose(155)))
    caller.probe.send(caller.probe.dt(payload, FROM_RESPONDER))
    return await _disconnected(caller, "a DT with the responder's direction flag")


async def _segments(caller: Caller) -> str:
    """TCP keeps no packet borders: one packet in three parts, then two packets in one."""
    probe = await _dialled(caller)
    data = probe.packet(
        ale.request_body(caller.engine, caller.unit, probe.au1()), ale.CONNECT_REQUEST
    )
    caller.confess("AU1 in three TCP segments")
    for part in (data[:1], data[1:12], data[12:]):
        probe.write(part)
        await caller.bench.sleep(0.3)
    await probe.take_au2()
    probe.send(probe.au3())
    await probe.take_ar()
    await caller.open_session()
    since, messages = len(caller.heard), [caller.compose(157), caller.compose(129)]
    caller.confess("messages 157 and 129 in one TCP segment")
    probe.write(b"".join(_framed(caller, message) for message in messages))
    if not await caller.listen(lambda each: acknowledges(each, messages[1]), since):
        expected = "message 8 for a 129 that shares its TCP segment"
        raise Breach(expected, probe.instead(None, PATIENCE), "Subset-098 6.4.5")
    return "split and joined packets are understood"


HANDSHAKES: Final[Mapping[str, Deed]] = {
    "au1_size": _au1_size,
    "au1_direction": _au1_direction,
    "safety_feature": _safety_feature,
    "other_rbc": _other_rbc,
    "au3_mac": _au3_mac,
    "au3_direction": _au3_direction,
    "data_for_au3": _data_for_au3,
    "three_calls": _same_random,
    "au3_again": _au3_again,
    "dt_direction": _dt_direction,
    "segments": _segments,
}


# Within a session. Train data are the vehicle, since they alone must always be answered.


def _framed(caller: Caller, message: Message, *, counted: bool = True) -> bytes:
    probe = caller.probe
    return probe.packet(probe.dt(caller.announce(caller.encoded(message))), counted=counted)


async def carry_on(caller: Caller) -> str:
    """The RBC may end a session that it distrusts, but must then grant a new one."""
    if caller.probe.is_up and not caller.dismissed:
        try:
            await caller.train_data()
        except Breach:
            if caller.probe.is_up and not caller.dismissed:
                raise
        else:
            return "the session goes on"
    await caller.leave()
    await caller.start()
    return "the RBC ended the session, and granted a new one"


async def unanswered(
    caller: Caller, message: Message, what: str, clause: str, then: Deed = carry_on
) -> str:
    """For a message 129 that has just left."""
    since = len(caller.heard)
    caller.confess(what)

    def forbid() -> None:
        if any(acknowledges(each, message) for each in caller.heard[since:]):
            raise Breach(f"no answer to {what}", "message 8", clause)

    await caller.listen(lambda each: acknowledges(each, message), since, QUIET)
    forbid()
    outcome = await then(caller)
    forbid()
    return f"not used; {outcome}"


async def _old_stamp(caller: Caller) -> str:
    message = caller.compose(129)
    message.fields["T_TRAIN"] = add_ticks(message["T_TRAIN"], -120 * TICKS_PER_SECOND)
    caller.send(message)
    return await unanswered(caller, message, "train data stamped 2 minutes ago", "3.16.3.3.3")


async def _repeated(caller: Caller) -> str:
    message = caller.compose(129)
    await caller.ask(message, (8,), "3.18.3.4.1")
    await caller.bench.sleep(QUIET)  # for our message 146 to end any repetition
    caller.send(message)
    return await unanswered(caller, message, "the same train data message again", "3.16.3.3.3")


async def _bad_mac(caller: Caller) -> str:
    _needs_macs(caller)
    message, probe = caller.compose(129), caller.probe
    probe.send(_spoilt(probe.dt(caller.announce(caller.encoded(message)), FROM_INITIATOR)))
    outcome = await unanswered(caller, message, "train data with a wrong MAC", STATE_TABLE)
    # The application may release the connection. The safety layer may not.
    if probe.di and probe.di.codes == (4, 1):
        raise Breach("the connection to outlast a DT with a wrong MAC", "DI 4/1", STATE_TABLE)
    return outcome


async def _bad_checksum(caller: Caller) -> str:
    message = caller.compose(129)
    data = _framed(caller, message)
    caller.probe.write(_spoilt(data[: ale.HEADER_SIZE]) + data[ale.HEADER_SIZE :])
    what = "train data with a wrong ALE checksum"
    return await unanswered(caller, message, what, "Subset-098 6.7.1.1.3")


async def _old_sequence(caller: Caller) -> str:
    message = caller.compose(129)
    caller.probe.write(_framed(caller, message, counted=False))
    what = "train data with the last ALE sequence number again"
    return await unanswered(caller, message, what, "Subset-098 6.6.2.2.3")


def _send_bytes(caller: Caller, payload: bytes) -> None:
    caller.probe.send(caller.probe.dt(caller.announce(payload)))


async def _wrong_length(caller: Caller) -> str:
    message = caller.compose(129)
    payload = caller.encoded(message)
    header = int.from_bytes(payload[:3]) + (2 << 6)  # L_MESSAGE is bits 8 to 17
    _send_bytes(caller, header.to_bytes(3) + payload[3:])
    return await unanswered(caller, message, "train data with L_MESSAGE 2 too high", "8.4.4.2.1")


async def _other_engine(caller: Caller) -> str:
    message = caller.send(caller.compose(129, NID_ENGINE=caller.engine.id ^ 1 << 23))
    return await unanswered(caller, message, "the train data of another engine", "3.5.2.1")


async def _survived(caller: Caller, what: str) -> str:
    """No clause says what an RBC does with these, but its duties to the next message stand."""
    caller.confess(what)
    await caller.probe.until(lambda: caller.dismissed, QUIET)
    return await carry_on(caller)


async def _unknown_packet(caller: Caller) -> str:
    message = caller.compose(136)
    message.packets.append(Packet(_UNDEFINED_PACKET, {"OTHER_DATA": "10" * 12}, opaque=True))
    caller.send(message)
    return await _survived(caller, f"a report with the undefined packet {_UNDEFINED_PACKET}")


async def _unknown_message(caller: Caller) -> str:
    _send_bytes(caller, bytes([_UNDEFINED_MESSAGE]) + caller.encoded(caller.compose(136))[1:])
    return await _survived(caller, f"the undefined message {_UNDEFINED_MESSAGE}")


async def _spare_value(caller: Caller) -> str:
    message = caller.compose(136)
    message.packets[0].fields["M_LEVEL"] = _SPARE_LEVEL
    caller.send(message)
    return await _survived(caller, f"a report with the spare M_LEVEL {_SPARE_LEVEL}")


async def _start_anew(caller: Caller) -> str:
    caller.in_session = False
    await caller.start()
    return "a new session is granted"


async def _no_session(caller: Caller) -> str:
    """After a loss of more than 5 minutes."""
    await caller.connect()
    message = caller.send(caller.compose(129))
    what = "train data of a session that has expired"
    return await unanswered(caller, message, what, "3.5.4.2.1", _start_anew)


MISDEEDS: Final[Mapping[str, Deed]] = {
    "old_stamp": _old_stamp,
    "repeated": _repeated,
    "bad_mac": _bad_mac,
    "bad_checksum": _bad_checksum,
    "old_sequence": _old_sequence,
    "wrong_length": _wrong_length,
    "other_engine": _other_engine,
    "unknown_packet": _unknown_packet,
    "unknown_message": _unknown_message,
    "spare_value": _spare_value,
    "expired_session": _no_session,
}
