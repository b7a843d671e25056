import pkgutil
import subprocess
import sys

import benchmarks
from benchmarks import adapt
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
