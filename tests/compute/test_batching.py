from hypothesis import given
from hypothesis import strategies as st

from gphh.compute.batching import LONGEST_TASK, SHORTEST_TASK, batches


@given(
    st.lists(st.lists(st.floats(0, 5), max_size=30), max_size=8), st.integers(1, 50), st.booleans()
)
def test_every_job_is_in_one_task_in_order(seconds, slots, taper):
    tasks = batches(seconds, slots, taper=taper)
    found = [(row, job) for task in tasks for row, a, b in task for job in range(a, b)]
    assert found == [(row, job) for row, jobs in enumerate(seconds) for job in range(len(jobs))]


def test_tasks_get_shorter_so_that_workers_end_together():
    tasks = batches([[0.001] * 500] * 50, slots=2)
    seconds = [sum(span.stop - span.start for span in task) / 1000 for task in tasks[:-1]]
    assert seconds == sorted(seconds, reverse=True)
    assert abs(seconds[0] - LONGEST_TASK) < 0.002
    assert abs(seconds[-1] - SHORTEST_TASK) < 0.002
    assert len(batches([[0.001] * 500] * 50, slots=2, taper=False)) == 13
