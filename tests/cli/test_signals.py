"""Commands stop when told, wherever they are."""

import os
import signal
import subprocess
from dataclasses import replace

import pytest

import gphh
from dataset_gen import generate, write_scenario
from tests import runs
from tests.processes import family, is_alive, kill, wait_until

DEAF = """
import numba, pathlib

@numba.njit(nogil=True)
def spin(x):
    while x != 2:
        x = (x * 5 + 1) % 1.0
    return x

class Deaf:
    trees = {"f": ("a",)}
    def instance(self, seed):
        spin(2.0)
        pathlib.Path("begun").touch()
    def cost(self, trees, instance):
        return spin(0.3)
"""
ENDLESS = "central:999999999999"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signals")
    write_scenario(day := generate("50-20-1", 1), folder / "day.json")
    write_scenario(replace(generate("20-20-100", 1), vehicles=10), folder / "crowded.json")
    (folder / "deaf.py").write_text(DEAF)
    gphh.simulate("central:1", day)  # Compiles.
    return folder


@pytest.mark.parametrize(
    ("number", "command"),
    [
        (signal.SIGINT, "simulate champion crowded.json --no-cut --csv out.csv"),
        (
            signal.SIGTERM,
            f"compare {ENDLESS} central:999999999 --scenarios day.json --out report --workers 2",
        ),
        (signal.SIGTERM, f"plot routes day.json --policy {ENDLESS} --out out.png"),
        (signal.SIGINT, "simulate a --problem deaf.py"),
    ],
    ids=["simulator", "workers", "solver", "user's loop"],
)
def test_a_signal_ends_a_compiled_loop(folder, number, command):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen(
        [*runs.GPHH, *command.split()], cwd=folder, start_new_session=True, **pipes
    )
    try:
        wait_until(lambda: max(each.cpu_times().user for each in family(process)) > 3)
        wait_until(lambda: "deaf" not in command or (folder / "begun").exists())
        processes = family(process)
        os.killpg(process.pid, number)
        _, errors = process.communicate(timeout=120)
    finally:
        kill(process)
    assert (process.returncode, errors.splitlines()[-1]) == (128 + number, "Stopped.")
    wait_until(lambda: not any(map(is_alive, processes)))
    assert not [*folder.glob("out.*"), *folder.rglob("*.tmp")]


def test_ctrl_c_reaches_a_program_that_simulates(folder):
    script = (
        "import gphh, signal, dataset_gen\n"
        "signal.signal(signal.SIGALRM, signal.default_int_handler)\n"
        "day = dataset_gen.read_scenario('day.json')\n"
        "gphh.simulate('central:1', day)\n"
        "signal.alarm(1)\n"
        f"try: gphh.simulate('{ENDLESS}', day)\n"
        "except KeyboardInterrupt: print('interrupted')"
    )
    command = [runs.GPHH[0], "-c", script]
    assert subprocess.check_output(command, cwd=folder, text=True, timeout=300) == "interrupted\n"
