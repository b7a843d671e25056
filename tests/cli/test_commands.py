import csv
import resource
import shlex
import subprocess
import sys

import pytest

import gphh as api
from dataset_gen import generate, write_scenario
from tests.runs import gphh


@pytest.fixture
def folder(tmp_path):
    write_scenario(generate("50-20-1", 1), tmp_path / "day.json")
    return tmp_path


def test_the_main_job_from_end_to_end(tmp_path):
    def run(line):
        return gphh(*shlex.split(line), cwd=tmp_path)

    trained = run("train --preset quick --population 20 --generations 2 --initial insertion-1:2")
    champion = run("export runs/50-20-1-seed1").stdout
    assert champion in trained.stdout
    assert "on 200 scenarios" in trained.stdout
    assert "Welch p" in trained.stdout
    assert "generation 2/2" in trained.stderr
    assert "sims/s" in trained.stderr
    run("generate --class 50-20-1 --count 3 --seed 7 --out days")
    run("simulate runs/50-20-1-seed1 days --csv results.csv")
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert [row["scenario"] for row in rows] == [f"50-20-1-s7-{n}.json" for n in range(3)]
    assert float(rows[2]["cost"]) == api.simulate(champion, generate("50-20-1", 7, 2)).cost
    assert rows[2]["finished"] == "true"
    assert "welch_p" in run("compare runs/50-20-1-seed1 insertion --scenarios days --out c").stdout
    assert (tmp_path / "c" / "report.html").exists()
    run("export runs/50-20-1-seed1 --format python --out bid.py")
    subprocess.run([sys.executable, "-I", "-S", tmp_path / "bid.py"], check=True)


@pytest.mark.parametrize(
    ("options", "rules"),
    [
        ("--rules original", api.Rules()),
        (
            "--rules improved --rule exchanges=false",
            api.Rules.named("improved").model_copy(update={"exchanges": False}),
        ),
        (
            "--rules original --rule reauctions=paper --realtime --latency 0",
            api.Rules(reauctions="paper"),
        ),
    ],
    ids=range(3),
)
def test_rules_on_the_command_line_replace_a_champions_own(folder, options, rules):
    own = api.Policy(
        name="", heuristic=api.Heuristic.parse("insertioncost"), rules=api.Rules(route_search=True)
    )
    api.save_policy(own, folder / "mine.json")
    expected = api.simulate(
        api.Policy(name="", heuristic=own.heuristic, rules=rules), generate("50-20-1", 1)
    )
    printed = gphh("simulate", "mine.json", "day.json", *options.split(), cwd=folder).stdout
    assert f" {expected.cost:.3f} " in printed


def test_explain_and_plot_write_pictures(folder):
    printed = gphh(
        "explain", "champion", "--scenarios", "day.json", "--out", "t.svg", cwd=folder
    ).stdout
    assert printed.startswith("bid = ")
    assert "insertioncost" in (folder / "t.svg").read_text()
    gphh("plot", "timeline", "day.json", "--policy", "champion", "--out", "t.png", cwd=folder)
    assert (folder / "t.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate '(+ ado' day.json", "column 1: this '(' is never closed"),
        ("simulate insertion gone.json", "gone.json: cannot be read"),
        ("simulate insertion broken.json", "broken.json: "),
        ("simulate insertion day.json --csv no/such.csv", "no/such.csv: cannot be written"),
        ("simulate insertion day.json --rules best", "unknown rules 'best'"),
        ("simulate insertion day.json --rule route_search=1", "--rule: route_search: should be"),
        ("simulate insertion day.json --latency 1", "--latency needs --realtime"),
        ("simulate insertion day.json --workers 0", "workers must be"),
        ("train --config broken.json", "broken.json: not valid TOML"),
        ("train --population 1", "population: should be greater"),
        ("train --out .", "already exists"),
        ("resume .", "not a run directory"),
        ("generate --class 50-20 --out days", "not a scenario class"),
        ("generate --out day.json/days", "day.json/days: Not a directory"),
        ("export central", "is a solver"),
        ("plot map day.json --out x.png", "cannot draw 'map'"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(folder, line, message):
    (folder / "broken.json").write_text('{"format": ')
    done = gphh(*shlex.split(line), code=2, cwd=folder)
    assert message in done.stderr
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert sorted(path.name for path in folder.iterdir()) == ["broken.json", "day.json"]


def test_a_write_that_fails_for_lack_of_room_keeps_the_old_file(folder):
    (folder / "tree.svg").write_text("old")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    line = ["export", "champion", "--format", "svg", "--out", "tree.svg"]
    assert "make room on the disk" in gphh(*line, code=1, cwd=folder, preexec_fn=limit).stderr
    assert (folder / "tree.svg").read_text() == "old"


@pytest.mark.parametrize(
    ("line", "absent"),
    [
        ("--help", {"numba", "dask", "distributed", "pandas", "numpy"}),
        ("simulate insertion day.json", {"dask", "distributed", "pandas", "matplotlib"}),
    ],
)
def test_commands_import_only_what_they_need(folder, line, absent):
    command = [sys.executable, "-X", "importtime", "-m", "gphh", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=folder)
    imported = {row.split("|")[-1].strip() for row in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & absent


def test_every_public_name_exists_and_is_documented():
    assert sorted(api.__all__) == sorted(name for names in api._MODULES.values() for name in names)
    for name in api.__all__:
        assert getattr(api, name).__doc__, name
