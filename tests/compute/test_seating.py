from gphh.compute.pool import Outlook
from gphh.compute.seating import Seating


def seated(**works):
    """On each worker, tasks with that work left, which are about to end at time 10."""
    seating = Seating()
    for worker, some in works.items():
        for number, work in enumerate(some):
            seating.take((worker, number), worker, Outlook(10 if number else 99, work), now=0)
    return seating


def test_a_task_goes_where_it_gets_most_threads_and_waits_if_none_is_free():
    seating = seated(small=[None], large=[None, None])
    assert seating.choose({"small": 2, "large": 8}, Outlook(), now=0) == "large"
    assert seating.choose({"small": 1, "large": 2}, Outlook(1, 5), now=20) is None
    seating.leave(("small", 0))
    assert seating.choose({"small": 1, "large": 2}, Outlook(1, 5), now=20) == "small"


def test_a_slow_task_takes_a_seat_beside_a_quick_one_only_when_that_is_about_to_be_free():
    seating, threads = seated(slow=[1500], quick=[500, 500]), {"slow": 16, "quick": 16}
    assert seating.choose(threads, Outlook(10, 1500), now=5) == "slow"
    assert seating.choose(threads, Outlook(10, 1500), now=11) == "quick"


def test_no_task_moves_for_next_to_nothing():
    seating = seated(home=[1186], other=[1078, 1078])  # After 11 s, 1,010 and twice 990.
    assert seating.choose({"home": 16, "other": 16}, Outlook(10, 1010), now=11) == "home"


def test_tasks_do_not_pile_up_on_a_worker_whose_own_are_all_overdue():
    seating = seated(home=[1500], late=[500, 500, 500])
    assert seating.choose({"home": 16, "late": 16}, Outlook(10, 1500), now=11) == "home"


def test_the_work_that_a_seated_task_has_done_since_it_came_no_longer_counts():
    seating, threads = Seating(), {"early": 16, "late": 16}
    seating.take("quick", "early", Outlook(99, 1200), now=0)  # It has 400 left at time 50.
    seating.take("slow", "late", Outlook(99, 1000), now=50)
    assert seating.choose(threads, Outlook(10, 2000), now=50) == "early"
