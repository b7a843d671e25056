import pytest
from hypothesis import given
from hypothesis import strategies as st

from dataset_gen import InputError, ScenarioClass, parse_classes


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("50-20-1", (50, 20, 1, 14_400_000)),
        ("50-20-1-8h", (50, 20, 1, 28_800_000)),
        ("62.5-7.5-0.5-150min", (62.5, 7.5, 0.5, 9_000_000)),
        ("80-0-10-7200001ms", (80, 0, 10, 7_200_001)),
    ],
)
def test_spelling(text, fields):
    assert ScenarioClass.parse(text) == ScenarioClass(*fields)
    assert str(ScenarioClass(*fields)) == text


@given(st.floats(1, 100), st.floats(0, 1000), st.floats(0.1, 1000), st.integers(1, 10**10))
def test_every_class_round_trips(dynamism, urgency, scale, day):
    scenario_class = ScenarioClass(dynamism, urgency, scale, day)
    assert {ScenarioClass.parse(str(scenario_class))} == {scenario_class}


def test_groups_and_lists():
    mixed = [f"{dynamism}-{urgency}-1" for dynamism in (20, 50, 80) for urgency in (5, 20, 35)]
    assert [str(each) for each in parse_classes("mixed")] == mixed
    assert len(parse_classes("all")) == 27
    assert {each.scale for each in parse_classes("all")} == {1, 5, 10}
    listed = parse_classes("80-5-1, 50-20-1,80.0-5-1-4h")
    assert [str(each) for each in listed] == ["80-5-1", "50-20-1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a scenario class"),
        ("50-20", "not a scenario class"),
        ("50-20-1-8", "not a scenario class"),
        ("mixd", "'mixed' or 'all'"),
        ("0.50-20-1.00", "write 50, not 0.5"),
        ("101-20-1", "dynamism must be a number from 0 to 100"),
        ("50-20-0", "scale must be"),
        ("50-20-1-0h", "day must be"),
    ],
)
def test_bad_spellings(text, message):
    with pytest.raises(InputError, match=message):
        parse_classes(text)
