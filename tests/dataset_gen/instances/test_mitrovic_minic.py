import pytest

from dataset_gen import InputError, Order, Stop, Vehicle, read_instance, read_scenario

TEXT = """
/some/folder/day.txt
Number of requests is 2

Req no. Time-in Pickup location                  Delivery location
                Ser.t.   (x,     y)    Time win. Ser.t.   (x,     y)    Time win.
   0       1      0       2.5     4.0    1   90    2      10.0     4.5   20  120
   1       7      3      30.0    31.5    9  200    0       1.0     2.0   50  260
"""


def written(tmp_path, text):
    path = tmp_path / "day.txt"
    path.write_text(text)
    return path


def test_a_day_has_couriers_that_need_not_return(tmp_path):
    day = read_scenario(written(tmp_path, TEXT))
    assert day.orders[1] == Order(
        420_000,
        Stop(30.0, 31.5, 540_000, 12_000_000, 180_000),
        Stop(1.0, 2.0, 3_000_000, 15_600_000, 0),
        id="1",
    )
    assert day.fleet == (Vehicle((20.0, 30.0), None, (0, 36_000_000), 60.0),) * 20
    assert read_instance(tmp_path / "day.txt", vehicles=3).vehicles == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("is 2", "is 3", "line 8: the file ends after 2 of its 3 requests"),
        ("is 2", "is 1", "line 8: request 1 is one more than the 1 stated"),
        ("is 2", "is two", "line 3: requests"),
        ("   1       7", "   0       7", "line 8: request 0 is listed twice"),
        ("   0       1", "   x       1", "line 7: number"),
        ("2.5", "2,5", "line 7: pickup x"),
        ("9  200", "9    8", "line 8: pickup close .8.*is before"),
        ("  260", "", "line 8: expected 12 fields"),
    ],
)
def test_a_damaged_day_is_refused_with_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_scenario(written(tmp_path, TEXT.replace(old, new)))
