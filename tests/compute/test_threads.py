import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest

from gphh.compute.threads import ThreadPool, Threads


def test_all_threads_work_at_once_and_results_come_in_order():
    pool, meeting = ThreadPool(Threads(3), lambda: False), threading.Barrier(3, timeout=60)
    assert list(pool.map(lambda n: (meeting.wait(), n * n)[1], range(6))) == [0, 1, 4, 9, 16, 25]
    assert list(pool.map(str, [])) == []


def test_a_lone_task_goes_ahead_of_a_round():
    pool, order = ThreadPool(Threads(1), lambda: False), []
    begun, free = threading.Event(), threading.Event()
    pool.map(lambda _: (begun.set(), free.wait()), [0])
    begun.wait()
    round_ = pool.map(order.append, ["a", "b"])
    pool.map(order.append, ["lone"])
    free.set()
    list(round_)
    assert order == ["lone", "a", "b"]


def test_a_fault_is_raised_and_spares_the_rest_of_its_round():
    pool, begun = ThreadPool(Threads(1), lambda: False), []
    with pytest.raises(ZeroDivisionError):
        list(pool.map(lambda n: (begun.append(n), 1 / n), [1, 0, 2]))
    assert list(pool.map(abs, [-1, -2])) == [1, 2]
    assert begun == [1, 0]


def test_the_thread_that_ends_a_map_takes_that_pools_next_step_before_anothers_round():
    threads, order = Threads(1), []
    own, other = (ThreadPool(threads, lambda: False) for _ in range(2))
    rounds = []

    def last_task(_):
        while own._awaited is None:
            time.sleep(0.001)
        rounds.append(other.map(order.append, ["a", "b"]))

    list(own.map(last_task, [0]))
    time.sleep(0.05)  # Enough for a free thread to begin the other's round.
    list(own.map(order.append, ["next step"]))
    own.close()
    list(rounds[0])
    assert order == ["next step", "a", "b"]


def test_many_pools_with_faults_and_unawaited_maps_leave_no_thread_standing():
    threads = Threads(3)

    def use(seed):
        rng = random.Random(seed)
        with closing(ThreadPool(threads, lambda: False)) as pool:
            for _ in range(50):
                early = pool.map(abs, range(count := rng.randrange(4)))
                with suppress(ZeroDivisionError):
                    list(pool.map(lambda n: 1 / n, rng.sample(range(9), rng.randrange(5))))
                assert rng.random() < 0.5 or list(early) == list(range(count))

    with ThreadPoolExecutor(6) as callers:
        list(callers.map(use, range(60)))
    meeting = threading.Barrier(3, timeout=60)
    assert sorted(ThreadPool(threads, lambda: False).map(meeting.wait, [None] * 3)) == [0, 1, 2]
