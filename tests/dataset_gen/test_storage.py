import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dataset_gen import (
    InputError,
    Order,
    Scenario,
    ScenarioClass,
    Stop,
    generate,
    read_scenario,
    read_scenarios,
    write_scenario,
)

DATA = Path(__file__).parent / "data"
OURS = (DATA / "version1.json").read_text()
MIXED = (DATA / "version2.json").read_text()
SCEN = (DATA / "small.scen").read_text()
EXPECTED = Scenario(
    orders=(
        Order(1000, Stop(1.5, 2, 2000, 1201000, 300000), Stop(8, 0.1, 900000, 3000000, 240000)),
        Order(60000, Stop(3, 9.25, 60000, 1260000, 0), Stop(-1, 7, 700000, 5000000, 60000)),
    ),
    vehicles=2,
    depot=(4, 6.5),
    speed=40,
    day=7_200_000,
    scenario_class=ScenarioClass.parse("50-20-1-2h"),
)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("storage") / "day.txt"


def refusal(file, text):
    file.write_text(text)
    with pytest.raises(InputError) as caught:
        read_scenario(file)
    assert str(caught.value).startswith(f"{file}: ")
    return str(caught.value)


def changed(text, old, new):
    """The text with the last occurrence replaced."""
    assert old in text
    return new.join(text.rsplit(old, 1))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [OURS, SCEN], ids=["ours", "scen"])
def test_formats_are_known_by_content(file, text, encoding):
    file.write_text(text, encoding=encoding, newline="\r\n")
    assert read_scenario(file) == EXPECTED
    assert read_scenario(str(file)).name == "day.txt"


def test_version_1_is_what_we_write(file):
    write_scenario(EXPECTED, file)
    assert file.read_text() == OURS


def test_round_trip(file):
    for scenario in generate("20-7.5-1-8h", 1), Scenario(orders=EXPECTED.orders, vehicles=1):
        write_scenario(scenario, file)
        assert read_scenario(file) == scenario


def test_an_order_known_before_the_start_is_announced_at_0(file):
    file.write_text(SCEN.replace(" 1000,", " -1,"))
    assert read_scenario(file).orders[0].announce == 0


def test_loads_that_cannot_bind_are_ignored(file):
    file.write_text(SCEN.replace('", 0.0,', '", 0.5,'))
    assert read_scenario(file) == EXPECTED


def test_loads_that_can_bind_are_read(file):
    file.write_text(SCEN.replace('", 0.0,', '", 0.75,'))
    orders = tuple(order._replace(load=0.75) for order in EXPECTED.orders)
    assert read_scenario(file) == replace(EXPECTED, orders=orders, capacity=1)


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        ("40.0", "30.0", {"speed": 30}),
        ('"4.0,6.5"', '"4.0,6.0"', {"start": (4, 6)}),
        ('"0,7200000"', '"60,3600000"', {"shift": (60, 3_600_000)}),
        ('"time": -1', '"time": 500', {"shift": (500, 7_200_000)}),
    ],
)
def test_vehicles_that_differ_are_a_fleet(file, old, new, change):
    file.write_text(changed(SCEN, old, new))
    usual, _ = EXPECTED.all_vehicles()
    assert read_scenario(file) == replace(EXPECTED, fleet=(usual, usual._replace(**change)))


def test_folders(tmp_path):
    for name in "a10.json", "a2.SCEN", "B1.json", ".hidden.json", "notes.txt":
        write_scenario(EXPECTED, tmp_path / name)
    (tmp_path / "empty.json").mkdir()
    names = [each.name for each in read_scenarios([tmp_path / "notes.txt", tmp_path])]
    assert names == ["notes.txt", "a2.SCEN", "a10.json", "B1.json"]
    with pytest.raises(InputError, match=r"empty\.json: this folder holds no"):
        read_scenarios(str(tmp_path / "empty.json"))
    with pytest.raises(InputError, match="absent: cannot be read"):
        read_scenarios([tmp_path / "absent"])


def test_a_road_graph_is_refused(shared_data):
    with pytest.raises(InputError, match="made for a road graph"):
        read_scenarios([shared_data / "road-graph"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "the file is empty"),
        ("[]", "the file must be an object"),
        ("{}", "not a scenario"),
        ('{\n"a": }', "line 2, column 6: not valid JSON"),
        ("\n" + "[" * 100_000, "line 2: nested too deeply"),
        ("\n\n[" + "9" * 5000, "line 3: a number has too many digits"),
    ],
    ids=range(6),
)
def test_not_a_scenario(file, text, message):
    assert message in refusal(file, text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 4, "loads": 1', "newer than this release reads"),
        ('"version": 1', '"version": true', "version must be"),
        ('"speed"', '"sped"', "the file has the unknown key 'sped'"),
        ('"speed": 40.0,', "", "the file lacks the key 'speed'"),
        ('"y": 7.0', '"y": 7.0, "y": 8', "orders[1].delivery has the key 'y' twice"),
        ('"y": 7.0', '"y": 7.0, "load": 8', "orders[1].delivery has the unknown key 'load'"),
        ("9.25", "NaN", "orders[1].pickup.y must be a number"),
        ("9.25", "1e999", "orders[1].pickup.y must be a number"),
        ("9.25", '"9.25"', "orders[1].pickup.y must be a number"),
        ("5000000", "5", "orders[1].delivery closes at 5 ms"),
        ("50-20-1-2h", "50", "'50' is not a scenario class"),
    ],
)
def test_faults_in_our_format(file, old, new, message):
    assert message in refusal(file, changed(OURS, old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("PlaneRMB", "StaticGraphRMB", "made for a road graph"),
        ("PlaneRMB", "CollisionPlaneRMB", "only a plane"),
        ("TimeModel_Builder", "Weather", "modelBuilders[0]: the model 'Weather' is not supported"),
        ('"ms"', '"s"', "timeUnit is 's'"),
        ('"km"', '"m"', "distanceUnit is 'm'"),
        ('"km/h"', '"m/s"', "speedUnit is 'm/s'"),
        ("true", "false", "allowVehicleDiversion is False"),
        ("TARDY_ALLOWED", "LIBERAL", "policy.value is 'LIBERAL'"),
        ("50.0", "30.0", "maxSpeed is 30 km/h"),
        ("40.0", "0.0", "events[2].value.vehicleDTO: speed must be"),
        ('"0,7200000"', '"9,5"', "events[2].value.vehicleDTO: the shift ends at 5 ms, before"),
        ('"time": -1', '"time": -5', "events[2].value.time must be"),
        ("AddVehicleEvent", "AddDepotEvent", "events[2].value: a second AddDepotEvent"),
        ("AddParcelEvent", "RainEvent", "events[4]: events of the kind 'RainEvent'"),
        ("TimeOutEvent", "AddParcelEvent", "there is no TimeOutEvent"),
        ("0.0, 60000", "2.0, 60000", "events[4].value: the load of 2 fits no vehicle"),
        ("0.0, 60000", "NaN, 60000", "events[4].value: load must be"),
        ('"time": 60000', '"time": 5', "is not the order's announce time"),
        ("3.0,9.25", "3,0,9,25", 'events[4].value: the pickup point must be written "x,y"'),
        ("3.0,9.25", "NaN,9.25", "events[4].value.parcelDTO.pickup.x must be"),
        ("700000,5000000", "700000,5", "events[4].value.parcelDTO.delivery closes at 5 ms"),
        ('"dynamism": 0.5', '"dynamism": 50', "problemClass.value: dynamism must be"),
    ],
)
def test_faults_in_a_scen_file(file, old, new, message):
    assert message in refusal(file, changed(SCEN, old, new))


def read_or_refuse(file, data):
    file.unlink(missing_ok=True)  # Truncating in place makes some file systems flush.
    file.write_bytes(data)
    try:
        scenario = read_scenario(file)
    except InputError as error:
        message = str(error)
    else:
        assert all(0 <= order.pickup.open <= order.pickup.close for order in scenario.orders)
        return
    assert message.startswith(str(file))
    assert "\n" not in message
    assert len(message) < len(str(file)) + 500


def slots(value):
    """Every (container, key) in a JSON value."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


@pytest.mark.parametrize("text", [OURS, MIXED, SCEN], ids=["ours", "mixed", "scen"])
def test_any_value_in_any_place_is_read_or_refused(file, text):
    deep = json.loads("[" * 200 + "]" * 200)
    odd = [None, True, -1, 0.5, math.nan, math.inf, 10**400, "\n\ud800" * 999, "1,2", {}, deep]
    document = json.loads(text)
    for container, key in list(slots(document)):
        before = container[key]
        for container[key] in odd:
            read_or_refuse(file, json.dumps(document).encode())
        container[key] = before


@settings(max_examples=200)
@given(
    st.sampled_from([OURS.encode(), MIXED.encode(), SCEN.encode()]),
    st.integers(0, len(SCEN)),
    st.integers(0, 30),
    st.binary(max_size=3) | st.text('0123456789-e.,:"[]{}', max_size=4).map(str.encode),
)
def test_any_damage_is_read_or_refused(file, data, start, length, insert):
    start %= len(data)
    read_or_refuse(file, data[:start] + insert + data[start + length :])
