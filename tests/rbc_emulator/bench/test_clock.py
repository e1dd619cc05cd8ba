from twisted.internet import task

from rbc_emulator.bench.clock import Alarm, ReactorClock, SimulatedClock


def test_calls_run_by_time_then_in_the_order_of_asking():
    clock, ran = SimulatedClock(), []
    for name, when in [("c", 2), ("a", 1), ("b", 1), ("late", 9)]:
        clock.call_at(when, lambda name=name: ran.append((name, clock.now)))
    clock.call_at(1.5, lambda: ran.append("cancelled")).cancel()
    clock.advance(5)
    assert ran == [("a", 1), ("b", 1), ("c", 2)]
    assert clock.now == 5


def test_an_alarm_rings_once_at_the_time_last_set():
    clock, rang = SimulatedClock(), []
    alarm = Alarm(clock, lambda: rang.append(clock.now))
    for when in (5, 3, 7):
        alarm.set(when)
    clock.advance(10)
    alarm.set(12)
    alarm.set(None)
    clock.advance(10)
    assert rang == [7]


def stalled(scale):
    reactor, ran = task.Clock(), []
    clock = ReactorClock(reactor, scale, reactor.seconds)
    clock.call_at(1, lambda: ran.append(clock.now))
    reactor.advance(60)
    return clock, ran


def test_a_fast_clock_waits_for_a_stalled_machine():
    clock, ran = stalled(scale=30)
    assert 1 <= ran[0] <= clock.now < 1.5


def test_real_time_does_not_wait_and_tells_its_lag():
    clock, ran = stalled(scale=1)
    assert (ran, clock.lag) == ([60], 59)
