import errno
import json
import os

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import gphh
from dataset_gen import generate
from gphh import Compute, InputError
from gphh._support.locking import locked
from tests.runs import in_process, outcome, small

REFINED = {
    "refinement": {"archive": True, "prune": True, "tuning_rounds": 2, "scenarios": 6},
    "primitives": {"terminals": ["paper", "extended"], "real_constants": True},
    "breeding": {"size_pressure": 0.001, "max_size": 25},
    "rules": {"route_search": True},
}


class Stop(Exception):  # noqa: N818
    pass


def stopped(settings, folder, after):
    def watch(progress):
        if progress.done == after:
            raise Stop

    with in_process(), pytest.raises(Stop):
        gphh.train(settings, folder, on_progress=watch)
    return folder


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    with in_process():
        return gphh.train(small(), tmp_path_factory.mktemp("runs") / "whole")


def test_the_run_directory_holds_the_run(run):
    assert gphh.load_policy(run.path) == run.champion == gphh.load_run(run.path).champion
    assert gphh.load_settings(config=run.path / "settings.toml") == small()
    assert json.loads((run.path / "versions.json").read_text())["gphh"]
    assert (run.path / "convergence.png").read_bytes().startswith(b"\x89PNG")
    history = pd.read_csv(run.path / "statistics.csv")
    pd.testing.assert_frame_equal(history, run.history)
    assert history["generation"].tolist() == [0, 1, 2, 3]
    parts = history[["best_travel_time", "best_tardiness", "best_over_time"]].sum(axis=1)
    assert parts.tolist() == pytest.approx(history["best_cost"].tolist())
    assert history["baseline_cost"].nunique() == 4


def test_the_final_test_is_on_the_test_stream(run):
    scenarios = [generate("50-20-1", 1, index, "test") for index in range(10)]
    costs = gphh.evaluate([run.champion, "insertion"], scenarios)["cost"] / 120
    assert (run.test.mean_a, run.test.mean_b) == pytest.approx(
        (costs[:10].mean(), costs[10:].mean())
    )


def test_evolution_beats_insertion(tmp_path):
    with in_process():
        test = gphh.train(small(population=150, generations=8, test_scenarios=100), tmp_path).test
    assert test.mean_a < 0.97 * test.mean_b
    assert test.paired_p < 0.01


@pytest.mark.parametrize("workers", [1, 2])
def test_the_number_of_workers_does_not_matter(run, tmp_path, workers):
    gphh.train(small(), tmp_path, compute=Compute(workers=workers))
    assert outcome(tmp_path) == outcome(run.path)


def test_it_trains_on_the_callers_own_client_and_leaves_that_open(run, tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=3, processes=False, **options) as cluster:
        client = Client(cluster)
        gphh.train(small(), tmp_path, compute=Compute(client=client))
        assert client.submit(abs, -2).result() == 2
        client.close()
    assert outcome(tmp_path) == outcome(run.path)


def test_an_existing_folder_is_never_overwritten(run, tmp_path):
    before = outcome(run.path)
    with pytest.raises(InputError, match=r"already exists.*gphh resume"):
        gphh.train(small(seed=2), run.path)
    assert outcome(run.path) == before
    (tmp_path / "notes.txt").write_text("mine")
    for place in (tmp_path, tmp_path / "notes.txt"):
        with pytest.raises(InputError, match="already exists"):
            gphh.train(small(), place)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_a_class_out_of_reach_leaves_nothing_behind(tmp_path):
    with pytest.raises(InputError, match="50-500-1"):
        gphh.train(small(classes="50-500-1"), tmp_path / "run")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("after", [1, 3, 4])
def test_a_resumed_run_equals_an_undisturbed_one(run, tmp_path, after):
    stopped(small(), tmp_path, after)
    with in_process():
        gphh.resume(tmp_path)
    assert outcome(tmp_path) == outcome(run.path)


@pytest.mark.parametrize("changes", [{}, {"sampling": "full"}, REFINED], ids=range(3))
def test_added_generations_give_the_longer_run(tmp_path, changes):
    with in_process():
        gphh.train(small(generations=2, **changes), tmp_path / "short")
        extended = gphh.resume(tmp_path / "short", generations=3)
        whole = gphh.train(small(generations=3, **changes), tmp_path / "long")
    assert outcome(extended.path) == outcome(whole.path)
    assert extended.archive.equals(whole.archive)
    assert (whole.path / "archive.png").exists() == (changes is REFINED)
    with pytest.raises(InputError, match="3 generations are done"):
        gphh.resume(whole.path, generations=2)


def test_a_second_process_is_refused(tmp_path):
    stopped(small(), tmp_path, 1)
    with locked(tmp_path), pytest.raises(InputError, match="another gphh process"):
        gphh.resume(tmp_path)
    with pytest.raises(InputError, match="no champion yet"):
        gphh.load_policy(tmp_path)


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:500],
        lambda text: text.replace(" ado ", " mado ", 1),
        lambda text: "\0" * 99,
    ],
    ids=["cut off", "altered", "zeroed"],
)
def test_a_damaged_checkpoint_gives_way_to_the_one_before(run, tmp_path, caplog, damage):
    path = stopped(small(), tmp_path, 2) / "checkpoint.json"
    path.write_text(damage(path.read_text()))
    with in_process():
        gphh.resume(tmp_path)
    assert f"{path}" in caplog.text
    assert "using checkpoint.previous.json" in caplog.text
    assert outcome(tmp_path) == outcome(run.path)


def test_without_any_good_checkpoint_it_says_so_and_changes_nothing(tmp_path):
    paths = list(stopped(small(), tmp_path, 2).glob("checkpoint*"))
    for path in paths:
        path.write_text("[]")
    with pytest.raises(InputError, match="no good earlier checkpoint"):
        gphh.resume(tmp_path)
    assert [path.read_text() for path in paths] == ["[]", "[]"]


def test_a_newer_checkpoint_is_not_taken_for_damage(tmp_path):
    path = stopped(small(), tmp_path, 2) / "checkpoint.json"
    path.write_text(path.read_text().replace('"version": 3', '"version": 4'))
    with pytest.raises(InputError, match="upgrade gphh"):
        gphh.resume(tmp_path)
    assert path.exists()


@pytest.mark.parametrize("writes", range(5, 9))
def test_a_full_disk_loses_nothing(run, tmp_path, monkeypatch, writes):
    room = iter(range(writes))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with in_process():
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fsync)
            with pytest.raises(OSError, match="No space left"):
                gphh.train(small(), tmp_path)
        gphh.resume(tmp_path)
    assert outcome(tmp_path) == outcome(run.path)
