"""The engine on problems that users write."""

import json
import math
import re
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd
import pytest

import gphh
from gphh import Compute, InputError
from gphh.compute.shipping import Shipped
from gphh.evolve.breeding import Breeder
from gphh.evolve.path_pruning import prune_by_path
from gphh.evolve.pruning import prune
from gphh.evolve.tuning import tune
from gphh.methods.resampling import POLICIES
from gphh.trees.expression import used_terminals
from tests import runs
from tests.evolve.test_faults import generations, start
from tests.evolve.test_training import Stop
from tests.evolve.triage import Triage
from tests.processes import DaskProcesses, kill, wait_until
from tests.runs import domain_of, in_process, outcome, scorer_for, small

SOURCE = Path(__file__).with_name("triage.py")
ALONE = Compute(workers=1)


class Line:
    """Fit 3x - y. It has no baseline, its costs are negative, and a terminal is called x."""

    trees: ClassVar = {"f": ("x", "y")}

    def instance(self, seed):
        return np.random.default_rng(seed)

    def cost(self, trees, rng):
        x, y = rng.uniform(-1, 1, (2, 20))
        errors = np.nan_to_num(trees["f"](x=x, y=y), nan=1e9).clip(-1e9, 1e9) - (3 * x - y)
        return np.abs(errors).mean() - 10


def train(problem, folder, on_progress=None, **changes):
    with in_process():
        return gphh.train(
            small(problem=problem if "initial" in changes else None, **changes),
            folder,
            problem=problem,
            on_progress=on_progress,
        )


def stopped(problem, folder, after=2):
    def watch(progress):
        if progress.done == after:
            raise Stop

    with pytest.raises(Stop):
        train(problem, folder, watch)
    return folder


def like(base=Triage, **members):
    return type(base.__name__, (base,), members)()


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return train(Triage(), tmp_path_factory.mktemp("triage"))


def test_both_trees_and_the_number_are_trained_stored_and_exported(run):
    assert run.test.mean_a < 0.8 * run.test.mean_b
    assert (list(run.champion.trees), list(run.champion.numbers)) == (["admit", "rank"], ["bar"])
    assert gphh.load_run(run.path).champion == run.champion
    assert json.loads((run.path / "test.json").read_text())["baseline"] == run.test.mean_b
    module, problem = {}, Triage()
    exec(gphh.export(run.path, "python"), module)
    expected = problem.cost(run.champion.functions(), problem.instance(1))
    assert problem.cost(module, problem.instance(1)) == expected
    assert gphh.export(run.champion, "infix").startswith("admit = ")
    with pytest.raises(InputError, match="champion of Triage, not of the fleet"):
        gphh.load_policy(run.path)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_number_of_workers_does_not_matter(run, tmp_path, workers):
    gphh.train(small(), tmp_path, problem=Triage(), compute=Compute(workers=workers))
    assert outcome(tmp_path) == outcome(run.path)


def test_a_killed_run_resumes_on_workers_that_cannot_see_its_file(tmp_path):
    (tmp_path / "own").mkdir()
    shutil.copy(SOURCE, tmp_path / "own" / "helper.py")
    (file := tmp_path / "own" / "mine.py").write_text(
        "import helper\nclass Triage(helper.Triage): pass"
    )
    with in_process():
        whole = gphh.train(
            gphh.load_settings(population=30, generations=8), tmp_path / "whole", problem=Triage
        )
    folder = tmp_path / "run"
    with DaskProcesses(tmp_path) as cluster:
        cluster.add_workers(1)
        common = ["--problem", f"{file}:Triage", "--scheduler", cluster.address]
        trainer = start("train", "--population=30", "--generations=8", "--out", folder, *common)
        wait_until(lambda: generations(folder) >= 2)
        kill(trainer)
        trainer.communicate()
        assert trainer.returncode == -signal.SIGKILL
        assert "--problem FILE.py:Triage" in runs.gphh("resume", folder, code=2).stderr
        assert "changed" not in runs.gphh("resume", folder, *common).stderr
    assert outcome(folder) == outcome(whole.path)


def test_breeding_keeps_each_tree_to_its_terminals_and_the_number_to_its_range():
    domain = domain_of(small(population=200), Triage())
    breeder = Breeder(domain.settings, domain.space)
    genomes = first = breeder.first_generation()
    for turn in range(1, 4):
        genomes = breeder.next_generation(turn, genomes, [0] * 200)
    signature = domain.space.signature
    old, new = ([signature.individual(genome) for genome in each] for each in (first, genomes))
    assert all(signature.read(str(each), "") == each for each in new)
    for name, terminals in Triage.trees.items():
        assert {t for each in new for t in used_terminals(each.trees[name])} == set(terminals)
        assert len({each.trees[name] for each in new} - {each.trees[name] for each in old}) > 50
    assert len({each.numbers["bar"] for each in new} - {each.numbers["bar"] for each in old}) > 20


@pytest.mark.parametrize("pruner", [prune, prune_by_path])
def test_pruning_reaches_every_tree(pruner):
    scorer = scorer_for(small(refinement={"scenarios": 12}), Triage())
    padded = "admit = (min 1e9 backlog); rank = (max -1e9 (/ size weight)); bar = 15"
    pruned = pruner(scorer.domain.named(padded), scorer)
    assert str(pruned) == "admit = backlog; rank = (/ size weight); bar = 15.0"


def test_tuning_moves_numbers_and_the_constants_of_every_tree():
    def cost(self, trees, instance):
        found = trees["admit"](size=1, backlog=0), trees["rank"](size=1, weight=0, waited=0)
        return math.dist((*found, trees["bar"] / 10), (3, 0.5, 4))

    scorer = scorer_for(small(refinement={"tuning_rounds": 25}), like(cost=cost))
    tuned = tune(scorer.domain.named("admit = (x size 1.5); rank = 2; bar = 0"), scorer)
    assert cost(None, tuned.functions(), None) < 0.1


@pytest.mark.parametrize("sampling", ["racing", "full", *POLICIES])
def test_every_sampling_works_without_a_baseline_and_on_negative_costs(tmp_path, sampling):
    spending = {"simulations": 400, "reliability": 4, "samples": 2}
    refinement = {"archive": True, "prune": True, "tuning_rounds": 2, "scenarios": 4}
    changes = {
        "resampling": spending,
        "refinement": refinement,
        "breeding": {"size_pressure": 1e-4},
    }
    run = train(Line(), tmp_path, sampling=sampling, population=60, **changes)
    assert run.test.mean_a < -9.2  # A constant costs -8.45.
    assert math.isnan(run.test.welch_p)
    assert run.archive["heuristic"].iloc[-1] == str(run.champion)
    assert run.champion.size < 20


def test_a_batch_gives_the_run_that_single_costs_do(run, tmp_path):
    def costs(self, batch, jobs):
        return np.array([Triage.cost(self, trees, list(jobs)) for trees in batch])

    train(like(costs=costs, cost=lambda *_: 1 / 0), tmp_path)
    assert outcome(tmp_path) == outcome(run.path)


def test_classes_take_turns_and_streams_share_no_seed():
    domain = domain_of(small(), like(classes=("a", "b"), instance=lambda _, seed, kind: []))
    draws = [domain.draws(stream, 0, 1000) for stream in ("training", "validation", "test")]
    assert [each.kind for each in draws[0][:4]] == ["a", "b", "a", "b"]
    seeds = {each.seed for some in draws for each in some}
    assert (len(seeds), min(seeds) >= 0, max(seeds) < 2**31) == (3000, True, True)


def test_a_preset_lies_over_the_problems_defaults_and_leaves_the_fleet_out():
    problem = like(defaults={"population": 7, "scenarios": 9, "breeding": {"elites": 2}})
    plain = domain_of(gphh.load_settings(), problem).settings
    quick = domain_of(gphh.load_settings("quick", generations=3), problem).settings
    best = domain_of(gphh.load_settings("best"), problem).settings
    assert (plain.population, plain.scenarios, plain.breeding.elites) == (7, 9, 2)
    assert (quick.population, quick.generations, quick.scenarios) == (500, 3, 9)
    assert (best.refinement.prune, best.initial, best.primitives.terminals) == (True, [], ["all"])
    with pytest.raises(InputError, match="'rules' is a setting of the fleet, not of Triage"):
        domain_of(small(rules={"lateness_at": "start"}), problem)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda: [][0], r"IndexError: .* \(test_problems.py, line \d+\)"),
        (lambda: math.nan, "the cost is NaN"),
    ],
)
def test_a_fault_for_some_trees_is_reported_and_the_run_goes_on(tmp_path, caplog, fault, cause):
    def cost(self, trees, jobs):
        is_odd = trees["admit"](size=2, backlog=3) > 4
        return fault() if is_odd else Triage.cost(self, trees, jobs)

    run = train(like(cost=cost), tmp_path)
    assert (
        len(
            re.findall(
                rf"failed for admit = .*; rank = .* on instance\(\d+\): {cause}", caplog.text
            )
        )
        == 3
    )
    assert re.search(r"Triage failed in \d+ of", caplog.text)
    assert run.champion.functions()["admit"](size=2, backlog=3) <= 4


def test_a_fault_for_all_trees_stops_the_run_which_goes_on_once_it_is_mended(run, tmp_path, caplog):
    seed = domain_of(small(), Triage()).draws("training", 2_000_000, 1)[0].seed

    def cost(self, trees, jobs):
        return 1 / 0 if jobs == self.instance(seed) else Triage.cost(self, trees, jobs)

    with pytest.raises(
        InputError, match=rf"for admit = .* on instance\({seed}\): ZeroDivisionError"
    ):
        train(like(cost=cost), tmp_path)
    assert generations(tmp_path) == 2
    with in_process():
        gphh.resume(tmp_path, problem=Triage())
    assert "The code of Triage has changed" in caplog.text
    assert outcome(tmp_path) == outcome(run.path)


def test_resuming_notices_another_problem(tmp_path):
    stopped(Triage(), tmp_path)
    before = (tmp_path / "checkpoint.json").read_text()
    dearer = like(cost=lambda self, *arguments: 1.01 * Triage.cost(self, *arguments))
    for problem, message in [
        (None, "name it again"),
        ("fleet", "begun with the problem Triage, not fleet"),
        (Line(), r"Triage had admit\(size, backlog\).* Line has f\(x, y\)"),
        (dearer, "no longer gives the same costs.*--accept-changes"),
    ]:
        with pytest.raises(InputError, match=message):
            gphh.resume(tmp_path, problem=problem)
    assert (tmp_path / "checkpoint.json").read_text() == before
    with in_process():
        assert len(gphh.resume(tmp_path, problem=dearer, accept_changes=True).history) == 4


def test_costs_that_do_not_repeat_get_a_warning(caplog):
    domain_of(small(), like(cost=lambda *_: np.random.default_rng().random()))
    assert "cannot be repeated" in caplog.text


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"trees": {"a": "size"}}, r"needs a comma: \('size',\)"),
        ({"trees": {"a": {"b", "c"}}}, "must have an order"),
        ({"trees": {"a": ()}}, "needs a tree with a terminal"),
        ({"trees": {"a": ("due date",)}}, "'due date' cannot name a terminal"),
        ({"trees": {"a": ("lambda",)}}, "word of Python"),
        ({"trees": {"bar": ("b",)}}, "'bar' is named twice"),
        ({"numbers": {"bar": 3}}, "needs its range"),
        ({"numbers": {"bar": (3, 1)}}, "low end must be below"),
        (
            {"baseline": {"admit": "0", "rank": "backlog", "bar": 1}},
            "baseline: rank, column 1: unknown name",
        ),
        ({"baseline": {"admit": "0", "rank": "0"}}, "'bar' is missing"),
        ({"baseline": {"admit": "0", "rank": "0", "bar": 51}}, "bar must be a number from 0 to 50"),
        ({"defaults": {"populaton": 3}}, "Triage: defaults: unknown key 'populaton'"),
        ({"parts": ("mean",)}, "'mean' cannot name a part"),
        ({"cost": None}, "has no method cost"),
        ({"cost": lambda *_: None}, "the cost is None, not a number"),
        (
            {"cost": lambda _, trees, jobs: trees["admit"](size=1)},
            "missing 1 required .* 'backlog'",
        ),
        ({"instance": lambda _, seed: {}[1]}, r"Triage.instance\(\d+\) failed: KeyError"),
        ({"stream": (each for each in ())}, "cannot be sent to the workers"),
    ],
)
def test_a_bad_problem_is_refused_before_anything_is_written(tmp_path, members, message):
    with pytest.raises(InputError, match=message):
        train(like(**members), tmp_path / "run")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("x = (", ":A", "cannot be loaded: SyntaxError"),
        ("\n1 / 0", ":A", r"ZeroDivisionError: division by zero \(mine.py, line 2\)"),
        ("class B: pass", ":A", "has no 'A'; it defines B"),
        ("class B: pass", "", "has 0 classes with a cost"),
        ("class A:\n def __init__(self, size): pass", ":A", "missing a required argument: 'size'"),
    ],
)
def test_a_bad_file_gets_one_message(tmp_path, text, name, message):
    (file := tmp_path / "mine.py").write_text(text)
    with pytest.raises(InputError, match=message):
        gphh.load_settings(problem=f"{file}{name}")


def test_comparing_gives_both_tests_and_runs_nothing_twice(run, tmp_path, monkeypatch):
    policies = [run.path, "baseline", {"admit": "backlog", "rank": "size", "bar": 20}]
    report = gphh.compare(policies, 12, tmp_path, problem=Triage, compute=ALONE)
    first = report.results.iloc[0]
    jobs = Triage().instance(int(first["scenario"][9:-1]))
    assert first["cost"] == Triage().cost(run.champion.functions(), jobs)
    assert len(report.tests) == 3
    assert 0 < report.tests["paired_p"][0] < report.tests["welch_p"][0] < 0.01
    assert not re.search(
        "per order|tardiness|scenario", re.sub(r"base64,[^\"]*", "", report.page.read_text())
    )
    monkeypatch.setattr("gphh.evolve.evaluation._outcomes", None)
    again = gphh.compare(policies, 12, tmp_path, problem=Triage, compute=ALONE)
    pd.testing.assert_frame_equal(again.results, report.results)


def test_explaining_finds_the_terminal_that_matters_in_each_tree():
    policy = "admit = (+ backlog (x size 1e-9)); rank = (/ size weight); bar = 15"
    found = gphh.explain(policy, 10, problem=Triage(), compute=ALONE)
    rises = found.terminals.set_index(["tree", "terminal"])["rise"]
    assert rises["admit", "size"] == 0 < rises["admit", "backlog"]
    assert rises["rank", "size"] > 0
    assert found.formula.splitlines()[1:] == ["rank = size / weight", "bar = 15.0"]


def test_an_experiment_gives_the_runs_of_lone_training(run, tmp_path):
    (file := tmp_path / "mine.toml").write_text(
        'seeds = [1, 2]\nreferences = ["admit = 0; rank = size; bar = 1"]\n[setups.plain]\n'
        "population = 30\ngenerations = 4\nscenarios = 6\nfinal_factor = 2\ntest_scenarios = 10"
    )
    assert gphh.estimate_experiment(file, problem=Triage)[0].runs == 2
    gphh.run_experiment(file, out := tmp_path / "out", problem=Triage(), compute=ALONE)
    assert outcome(out / "plain" / "seed-1") == outcome(run.path)
    assert "baseline_cost" in pd.read_csv(out / "summary.csv")
    with pytest.raises(InputError, match="name it again"):
        gphh.resume_experiment(out)
    results = gphh.evaluate(out / "plain", 2, problem=Triage, compute=ALONE)
    assert results["policy"].unique().tolist() == ["plain/seed-1", "plain/seed-2"]


def test_each_thread_has_its_own_copy_of_the_problem():
    shipped = Shipped(problem := Triage(), "Triage")
    with ThreadPoolExecutor() as threads:
        other = threads.submit(shipped.open).result()
    assert shipped.open() is shipped.open()
    assert len({id(problem), id(other), id(shipped.open())}) == 3
    assert gphh.export("baseline", problem=problem).startswith("admit = 0.0\n")
