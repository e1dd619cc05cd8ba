from itertools import pairwise
from typing import NamedTuple

from hypothesis import given
from hypothesis import strategies as st

from rbc_emulator.line.lookup import Points, Profile, Stretches


class Point(NamedTuple):
    at: float


class Span(NamedTuple):
    start: float
    end: float


places = st.integers(0, 20)
spans = st.builds(lambda start, length: Span(start, start + length), places, st.integers(1, 20))


@given(st.sets(places), st.lists(places, min_size=2), st.booleans())
def test_consecutive_moves_pass_each_point_once(positions, stops, falling):
    points = Points(map(Point, positions))
    way = sorted([-1, *stops, 21], reverse=falling)
    passed = [point.at for x0, x1 in pairwise(way) for point in points.between(x0, x1)]
    assert passed == sorted(positions, reverse=falling)


@given(st.sets(places), places, st.sampled_from([1, -1]), st.booleans())
def test_ahead_agrees_with_a_plain_search(positions, x, direction, inclusive):
    expected = [p for p in positions if (p - x) * direction > 0 or (inclusive and p == x)]
    found = Points(map(Point, positions)).ahead(x, direction, inclusive=inclusive)
    assert [point.at for point in found] == sorted(expected, reverse=direction < 0)


@given(st.lists(spans), places, st.integers(1, 20))
def test_overlapping_stretches_agree_with_a_plain_search(items, x, length):
    table = Stretches(items)
    expected = sorted(s for s in items if s.start < x + length and s.end > x)
    assert sorted(table.over(x, x + length)) == sorted(table.over(x + length, x)) == expected
    assert sorted(table.containing(x)) == sorted(s for s in items if s.start <= x <= s.end)


def test_at_a_border_a_profile_gives_the_stretch_being_entered():
    low, middle, high = Span(0, 10), Span(10, 20), Span(20, 30)
    profile = Profile([high, low, middle])
    assert [profile.at(x) for x in (-5, 0, 10, 35)] == [low, low, middle, high]
    assert [profile.at(x, -1) for x in (0, 10, 30)] == [low, low, high]
    assert list(profile.borders(-5, 1)) == [(10, middle), (20, high)]
    assert list(profile.borders(10, 1)) == [(20, high)]
    assert list(profile.borders(20, -1)) == [(10, low)]
