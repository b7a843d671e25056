"""Small training runs, and the command line as a process."""

import subprocess
import sys
from contextlib import contextmanager
from unittest import mock

from gphh import Heuristic, Individual, load_settings
from gphh.api.problems import Factory
from gphh.compute.pool import InlinePool
from gphh.evolve.scoring import Scorer

GPHH = [sys.executable, "-m", "gphh"]


def small(**changes):
    values = {"population": 30, "generations": 4, "scenarios": 6, "final_factor": 2}
    return load_settings(**values | {"test_scenarios": 10} | changes)


@contextmanager
def in_process():
    """Train without the seconds that a cluster takes to start."""

    @contextmanager
    def pool(_compute, **_):
        yield InlinePool()

    with mock.patch("gphh.evolve.training.open_workers", pool):
        yield


def outcome(folder):
    """All of a run that the same seed must make the same."""
    names = ("champion.json", "statistics.csv", "test.json", "settings.toml")
    return {name: (folder / name).read_text() for name in names}


def gphh(*arguments, code=0, **options):
    command = [*GPHH, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == code, done.stderr
    return done


def scorer_for(settings, problem=None, kind=Scorer):
    factory = Factory(problem)
    domain = factory.domain(factory.adopted(settings))
    domain.prepare()
    return kind(InlinePool(), domain)


def domain_of(settings, problem=None):
    return scorer_for(settings, problem).domain


def bid(text):
    return Individual({"bid": Heuristic.parse(text)})
