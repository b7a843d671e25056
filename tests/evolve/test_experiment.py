from pathlib import Path

import pandas as pd
import pytest

import gphh
from gphh import InputError
from gphh.api.problems import Factory
from gphh.evolve.experiment_file import read_experiment
from tests import runs

SHIPPED = Path(__file__).parents[2] / "experiments"
TEXT = """
seeds = [1, 2]
references = ["insertion-1:2"]
[settings]
population = 30
generations = 4
scenarios = 6
final_factor = 2
test_scenarios = 10
[setups.plain]
[setups.urgent]
class = "80-5-1"
"""


def test_an_experiment_stops_and_resumes_as_a_whole_with_the_runs_of_lone_training(tmp_path):
    (file := tmp_path / "mine.toml").write_text(TEXT)
    out, begun = tmp_path / "out", set()

    def stop(progress):
        begun.add(progress.path)
        if progress.done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gphh.run_experiment(file, out, on_progress=stop)
    assert len(begun) > 1
    assert "urgent" in runs.gphh("resume", out).stdout
    with runs.in_process():
        gphh.train(runs.small(classes="80-5-1", seed=2), tmp_path / "alone")
    assert runs.outcome(out / "urgent" / "seed-2") == runs.outcome(tmp_path / "alone")
    summary = pd.read_csv(out / "summary.csv")
    assert summary[["setup", "seed"]].to_numpy().tolist() == [
        [name, seed] for name in ("plain", "urgent") for seed in (1, 2)
    ]
    assert (out / "convergence.png").exists()
    assert [each.group for each in gphh.load_policies(out / "plain")] == ["plain"] * 2
    file.write_text(TEXT.replace("[1, 2]", "[1, 3]"))
    with pytest.raises(InputError, match="other than this experiment"):
        gphh.run_experiment(file, out)


def test_a_dry_run_counts_the_papers_simulations_and_writes_nothing(tmp_path):
    printed = runs.gphh("experiment", SHIPPED / "paper.toml", "--dry-run", cwd=tmp_path).stdout
    assert "106,080,000" in printed
    assert "of this machine's cores" in printed
    assert not list(tmp_path.iterdir())


def test_the_tuning_experiment_sets_two_weights_side_by_side():
    domains = read_experiment(SHIPPED / "tuning.toml", Factory(None)).domains(Factory(None), "")
    assert [each.settings.rules.lateness_weight for each in domains.values()] == [1, 2] * 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1, 2]", "[1, 1]", "seeds: must be different"),
        ("seeds = [1, 2]", "", "'seeds' is missing"),
        ("seeds", "seed", "unknown key 'seed'; did you mean 'seeds'"),
        ("setups.plain", 'setups."../up"', "names a folder"),
        ("setups.plain", "setups.URGENT", "differ only in case"),
        ("class =", "seed = 3\nclass =", "list the seeds"),
        ("class =", "klass =", "set-up urgent: unknown key 'klass'"),
        ("insertion-1:2", "central", "not a form of insertion"),
    ],
)
def test_a_broken_file_gets_one_message(tmp_path, old, new, message):
    (file := tmp_path / "mine.toml").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=message):
        gphh.run_experiment(file, tmp_path / "out")
    assert not (tmp_path / "out").exists()
