import pkgutil
import subprocess
import sys

import pytest

import benchmarks
from benchmarks import adapt, reading
from dataset_gen import read_scenario
from tests.manual import ROOT


def test_every_benchmark_can_be_imported():
    """In a process of its own, since the stand-in for a cluster patches the engine."""
    names = [each.name for each in pkgutil.iter_modules(benchmarks.__path__, "benchmarks.")]
    assert "benchmarks.lean" in names
    subprocess.run([sys.executable, "-c", f"import {', '.join(names)}"], cwd=ROOT, check=True)


def test_the_contest_of_equal_heuristics_runs_on_the_engines_forecast(capsys):
    adapt.equals(challenges=2, tuning_days=200)
    lines = capsys.readouterr().out.splitlines()
    assert "they differ on 100.0% of days" in lines[0]
    assert "the first challenges, as adapt does: 0 of 2" in lines[1]
    assert len(lines) == 7


@pytest.mark.parametrize("name", reading.WRITERS)
def test_the_files_whose_reading_is_timed_are_valid(name, tmp_path):
    reading.WRITERS[name](tmp_path / "day", 10)
    assert len(read_scenario(tmp_path / "day").orders) > 100
