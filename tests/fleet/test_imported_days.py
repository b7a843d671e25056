"""From a log as it comes to costs, training and maps."""

import json
import pickle
import random
import re
from dataclasses import replace

import numpy as np
import pytest

import gphh
from dataset_gen import read_scenarios
from dataset_gen.model.limits import NEVER
from gphh.fleet.pictures.geojson import routes_geojson
from gphh.fleet.training.days import DaySet
from gphh.fleet.training.draws import OwnDraw

ONE_VAN = {"vehicles": 1, "speed": 60, "depot": "0,0"}


def imported(path, out=None, **options):
    for name in {"fleet", "places", "travel_times"} & set(options):
        options[name] = path.with_name(options[name])
    return gphh.import_file(path, out, gphh.ImportOptions(**options))


@pytest.mark.parametrize(
    ("name", "options", "costs"),
    [
        ("no-windows/only_delivery_window.csv", ONE_VAN, [12]),
        ("oversize-order/orders.csv", ONE_VAN | {"capacity": 15, "skip_bad_rows": True}, [12]),
        ("default-day/orders.csv", ONE_VAN, [20, 12]),
        (
            "unit-needs-header-edit/orders.csv",
            {"vehicles": 1, "travel_times": "routes.csv", "units": {"time": "s"}},
            [28],
        ),
        ("places-table/orders.csv", ONE_VAN | {"places": "nodes.csv", "depot": "0"}, [12]),
        ("day-of-month/orders.csv", ONE_VAN, [12, 12]),
        ("unreachable-matrix/orders.csv", {"vehicles": 1, "travel_times": "matrix.csv"}, [28]),
        ("unreachable-matrix/orders.csv", {"vehicles": 1, "travel_times": "osrm.json"}, [28]),
        ("booked-day-before/evening.csv", ONE_VAN, [12]),
        ("booked-day-before/morning.csv", ONE_VAN, [12]),
    ],
)
def test_small_logs_cost_what_they_should(shared_data, name, options, costs):
    days = imported(shared_data.parent / "cases" / "import" / name, **options).scenarios
    assert [gphh.simulate("insertion", day).cost for day in days] == pytest.approx(costs)


@pytest.mark.parametrize(("size", "trucks", "oversize"), [(50, 5, 1), (300, 20, 2)])
def test_the_champion_finishes_huaweis_days(shared_data, size, trucks, oversize):
    found = imported(
        shared_data / "huawei" / f"{size}_1.csv",
        places="factory_info.csv",
        travel_times="route_info.csv.xz",
        fleet=f"vehicle_info_{trucks}.csv",
        units={"time": "s"},
        skip_bad_rows=True,
    )
    (day,) = found.scenarios
    assert (len(day.orders), day.vehicles) == (size - oversize, trucks)
    assert {each.cause for each in found.skipped} == {"a load that fits no vehicle"}
    assert {each.delivery.close - each.announce for each in day.orders} == {4 * 3_600_000}
    assert {each.pickup.close for each in day.orders} == {NEVER}
    result = gphh.simulate("champion", day)
    assert result.finished
    assert result.cost < gphh.simulate("insertion", day).cost


def test_a_fleet_that_cannot_cope_is_told_a_size_that_can(tmp_path):
    """A rush of one hour, in a day that is long enough for all the work."""
    rng = random.Random(1)
    rows = [[rng.uniform(60, 120), *(rng.uniform(0, 10) for _ in range(4))] for _ in range(80)]
    text = "\n".join(",".join(f"{value:.2f}" for value in row) for row in rows)
    (path := tmp_path / "rush.csv").write_text(f"created,from_x,from_y,to_x,to_y\n{text}")

    def lateness_and_advice(vehicles):
        found = imported(path, vehicles=vehicles, deliver_within=40, day=600)
        result = gphh.simulate("champion", found.scenarios[0])
        return result.tardiness / 80, re.findall(
            r"About (\d+) vehicles could", "".join(found.notes)
        )

    lateness, (size,) = lateness_and_advice(4)
    assert lateness > 30
    assert lateness_and_advice(int(size)) == (pytest.approx(0, abs=2), [])
    assert lateness_and_advice(int(size) // 2)[0] > 5


@pytest.fixture(scope="module")
def helsinki(shared_data, tmp_path_factory):
    pytest.importorskip("osmium")
    from tests.streets import helsinki_log

    folder = tmp_path_factory.mktemp("helsinki")
    (folder / "lunch.csv").write_text(helsinki_log(days=6, orders_a_day=30))
    (folder / "bikes.csv").write_text("vehicle,count\n<b>$bike,2")
    options = {"profile": "bicycle", "zone": "Europe/Helsinki", "deliver_within": 25, "service": 2}
    roads = shared_data / "helsinki" / "Helsinki.osm.pbf"
    imported(folder / "lunch.csv", folder / "days", roads=roads, fleet="bikes.csv", **options)
    return folder


def test_from_a_log_to_a_trained_policy_and_its_routes_along_the_streets(helsinki):
    settings = gphh.load_settings(
        "quick", population=10, generations=2, scenarios=2, days={"path": str(helsinki / "days")}
    )
    run = gphh.train(settings, helsinki / "run", compute=gphh.Compute(workers=1))
    day = read_scenarios(helsinki / "run" / "days" / "test")[0]
    trace = gphh.trace(run.champion, day)
    features = json.loads(routes_geojson(day, trace))["features"]
    stops = [each["properties"] for each in features if each["geometry"]["type"] == "Point"]
    assert sorted(each["order"] for each in stops) == sorted([o.id for o in day.orders] * 2)
    assert all(re.fullmatch(r"2024-05-\d\dT1[1-5]:\d\d:\d\d\+03:00", s["start"]) for s in stops)
    routes = [each for each in features if each["geometry"]["type"] == "LineString"]
    for route in routes:
        points = day.world.to_km(np.array(route["geometry"]["coordinates"])[:, ::-1])
        assert np.hypot(*np.diff(points, axis=0).T).max() < 0.026
    # Few streets have a limit below a bicycle's 15 km/h.
    minutes = 4 * sum(route["properties"]["km"] for route in routes)
    assert minutes == pytest.approx(gphh.simulate(run.champion, day).travel_time, rel=0.05)


def test_workers_get_only_the_times_of_a_days_own_places(helsinki):
    real = read_scenarios(helsinki / "days")
    days = DaySet({"training": real, "validation": [], "test": []})
    sources = [days.source(OwnDraw(is_real, 1, 0, "training")) for is_real in (True, False)]
    assert max(len(pickle.dumps(each)) for each in sources) < real[0].travel_times.times.nbytes / 10
    sent = pickle.loads(pickle.dumps(sources[0])).scenario()
    assert gphh.simulate("champion", sent) == gphh.simulate("champion", real[0])


def test_pictures_show_clock_times_and_ids(helsinki, tmp_path):
    day = read_scenarios(helsinki / "days")[0]
    trace = gphh.trace("insertion", day)
    (axes,) = gphh.plot_timeline(day, trace).axes
    assert [label.get_text() for label in axes.get_xticklabels()][:2] == ["11:00", "11:30"]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["<b>$bike-1", "<b>$bike-2"]
    windows = gphh.plot_scenario(day).axes[1]
    assert [label.get_text() for label in windows.get_yticklabels()] == [o.id for o in day.orders]
    assert windows.get_xlim()[1] < 5
    (routes,) = gphh.plot_routes(day, trace).axes[0].collections[:1]
    assert len(routes.get_segments()) > 5 * (trace["kind"] == "drive").sum()
    gphh.write_replay(day, trace, tmp_path / "replay.html")
    page = (tmp_path / "replay.html").read_text()
    assert '"clock": [[0, 660]]' in page
    assert "<b>" not in page
    assert gphh.inspect_scenario(day).start == "2024-05-06 11:00 Europe/Helsinki"
    with pytest.raises(gphh.InputError, match="GeoJSON needs degrees"):
        routes_geojson(replace(day, world=None), trace)


def test_vrooms_json_goes_onto_roads(helsinki, shared_data):
    stops = {
        "pickup": {"location": [24.9505, 60.1679]},
        "delivery": {"location": [24.947, 60.1678]},
    }
    plan = {"vehicles": [{"start": [24.9505, 60.1679]}], "shipments": [stops]}
    (helsinki / "plan.json").write_text(json.dumps(plan))
    roads = shared_data / "helsinki" / "Helsinki.osm.pbf"
    (day,) = imported(helsinki / "plan.json", roads=roads).scenarios
    assert gphh.simulate("insertion", day).cost == pytest.approx(0.195 / 30 * 60, rel=0.1)
