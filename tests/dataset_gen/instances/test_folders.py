import csv

import pytest

from dataset_gen import InputError, read_scenario, read_scenarios
from dataset_gen.formats.instances import read_routes


def names(folder):
    return [scenario.name for scenario in read_scenarios(folder)]


def test_notes_solutions_and_results_are_skipped(folder):
    (folder / "README.txt").write_text("A line is like this:\n1 3 4 -4 0 120 5 3 0\nThat is all.")
    (folder / "best.txt").write_text("instance vehicles cost\nsquare 2 48.5\n")
    (folder / "best.csv").write_text("2,48.5\n")
    (folder / "plot.png").write_bytes(bytes(range(256)))
    (folder / "square.txt~").write_text((folder / "square.txt").read_text())
    assert names(folder) == ["lunch", "req_rapide_9_240_24", "square.txt", "town.txt"]
    assert names(folder / "lunch") == ["lunch"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("other.txt", b""),
        ("other.txt", b"\0" * 100),
        ("other.txt", b"\x1f\x8b\x08\x01a"),
        ("other.txt", b"25 200 1\n0 40"),
        ("other.txt", b"25,200,1\n0,40,50,0,0,1236,0,0,0\n"),
        ("other.txt", b"NAME: town\nLOC"),
        ("other.dat", b"25 200 1\n0 40 50 0 0 1236 0 0 0\n"),
        ("other.txt", b"We made this one up last year to try things out\n0 4 5 0 0 99 0 0 0\n"),
        ("req_rapide_1_240_24", b"404: Not Found"),
    ],
)
def test_a_damaged_instance_is_not_skipped(folder, name, content):
    (folder / name).write_bytes(content)
    with pytest.raises(InputError, match=name):
        read_scenarios(folder)


def test_a_grubhub_day_needs_each_table_once(folder):
    day = folder / "lunch"
    before = read_scenario(day)
    (day / "couriers.txt").rename(day / "riders.tsv")
    assert read_scenario(day) == before
    (day / "copy.txt").write_text((day / "riders.tsv").read_text())
    with pytest.raises(InputError, match=r"both copy\.txt and riders\.tsv hold Grubhub couriers"):
        read_scenarios(folder)
    (day / "copy.txt").unlink()
    (day / "riders.tsv").unlink()
    with pytest.raises(InputError, match=r"couriers\.txt is missing"):
        read_scenarios(folder)


def listed(file):
    with file.open() as lines:
        return {row["instance"]: row for row in csv.DictReader(lines)}


def test_the_gendreau_samples_have_the_published_sizes(shared_data):
    rows = listed(shared_data / "gendreau" / "published_best.csv")
    found = {s.name: (len(s.orders), s.vehicles) for s in read_scenarios(shared_data / "gendreau")}
    assert found == {name: (int(r["requests"]), int(r["vehicles"])) for name, r in rows.items()}


def test_the_grubhub_samples(shared_data):
    found = [(len(each.orders), each.vehicles) for each in read_scenarios(shared_data / "grubhub")]
    assert found == [(252, 61), (505, 113)]


@pytest.mark.parametrize("kind", ["li-lim", "sartori-buriol"])
def test_the_best_known_routes_visit_every_stop_of_the_samples(shared_data, kind):
    rows = listed(shared_data / kind / "best_known.csv")
    scenarios = read_scenarios(shared_data / kind)
    assert {each.name for each in scenarios} == {f"{name}.txt" for name in rows}
    for scenario in scenarios:
        file = shared_data / kind / scenario.name
        routes = read_routes(file.with_suffix(".sol"), file)
        assert len(routes) == int(rows[file.stem]["vehicles"])
        stops = sorted(stop for route in routes for stop in route)
        assert stops == list(range(2 * len(scenario.orders)))
        assert all(r.index(stop - 1) < r.index(stop) for r in routes for stop in r if stop % 2)
