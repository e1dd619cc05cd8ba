"""The bundled scenarios against the Agency's test cases: combinations, steps and clauses."""

import re

import pytest

from rbc_emulator.scenario.cases import find_cases

FEATURES = {
    "3050700": ("connection-indication", 17, 146),
    "3060500": ("position-reporting", 23, 505),
    "3090200": ("loop-infill", 8, 16),
    "4080407": ("ma-shortening", 5, 68),
    "4080436": ("route-suitability", 9, 65),
}
STEPS_IN_TITLE = re.compile(r"\bSteps? (\d+(?:(?:, | and | to )\d+)*)")


def combinations_in(text):
    """Levels, then their modes, as in "L0: UN L2 / L3 : FS/ LS", with any punctuation."""
    listing = re.search(r"Combinations\|(.*?)^Target of Test", text, re.DOTALL | re.MULTILINE)
    found, levels, after_mode = set(), [], False
    for word in re.findall(r"\w+", listing[1]):
        if re.fullmatch("L[0-3]|LNTC", word):
            levels = [*([] if after_mode else levels), word.replace("LNTC", "NTC")]
            after_mode = False
        else:
            found |= {(level, word) for level in levels}
            after_mode = True
    return found


def steps_in(text):
    sequence = re.split(r"^SEQUENCE OF TEST$", text, flags=re.MULTILINE)[1]
    return set(map(int, re.findall(r"^(\d+)\|", sequence, re.MULTILINE)))


def titles_in(value, subs, seen):
    """Of the steps, and of the sub-scenarios that they use."""
    if isinstance(value, list):
        for each in value:
            yield from titles_in(each, subs, seen)
    elif isinstance(value, dict):
        yield str(value.get("title", ""))
        yield from titles_in(list(value.values()), subs, seen)
        used = re.sub(r"\$\w+", ".*", str(value.get("use", "")).lower())
        for name in [name for name in subs if re.fullmatch(used, name) and name not in seen]:
            seen.add(name)
            yield from titles_in(subs[name].steps.value, subs, seen)


def steps_named(titles):
    named = set()
    for listing in STEPS_IN_TITLE.findall("\n".join(titles)):
        for first, last in re.findall(r"(\d+)(?: to (\d+))?", listing):
            named |= set(range(int(first), int(last or first) + 1))
    return named


@pytest.fixture(params=FEATURES)
def feature(request):
    return request.param


@pytest.fixture
def source(feature, reference_file):
    """The text of each case, by its number."""
    text = reference_file(f"subset-076/{feature}-{FEATURES[feature][0]}.txt").read_text("utf-8")
    _, *parts = re.split(r"^=== Test case (\d+)$", text, flags=re.MULTILINE)
    return {
        f"{feature}.{number}": case
        for number, case in zip(parts[::2], parts[1::2], strict=True)
        if "Combinations|Intentionally deleted" not in case
    }


@pytest.fixture
def ours(feature):
    return find_cases([f"subset-076/{feature}"])


def test_the_combinations_are_exactly_those_listed(feature, source, ours):
    listed = [
        f"{id}[{lv}-{mode}]" for id, text in source.items() for lv, mode in combinations_in(text)
    ]
    assert (len(source), len(listed)) == FEATURES[feature][1:]
    assert sorted(case.name for case in ours) == sorted(listed)


def test_every_step_and_the_end_conditions_have_a_title(source, ours):
    for file in {case.file for case in ours}:
        titles = list(titles_in(file.top["steps"].value, file.subs, set()))
        assert steps_in(source[file.id]) - steps_named(titles) == set(), file.id
        assert any("end conditions" in title.lower() for title in titles), file.id


def test_every_clause_of_the_source_is_named(source, ours):
    for file in {case.file for case in ours}:
        required = set(re.findall(r"\|Subset-026-(\d[\d.]*\d)", source[file.id]))
        named = {clause.split()[0] for clause in file.words("clauses")}
        assert required - named == set(), file.id
