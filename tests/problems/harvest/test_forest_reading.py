import openpyxl
import pytest

from gphh._support.errors import InputError
from gphh.problems.harvest import Stand, read_forest

STANDS = "1,5.5,10,12\n2,.125,0,3\n3,1200,7,9\n"
PAIRS = "1,2\n2,1\n3,2\n"
EXPECTED = (Stand("1", 5.5, (10, 12)), Stand("2", 0.125, (0, 3)), Stand("3", 1200, (7, 9)))


@pytest.fixture
def read(tmp_path):
    def read(stands, pairs):
        (tmp_path / "stands.csv").write_bytes(stands.encode())
        (tmp_path / "pairs.csv").write_bytes(pairs.encode())
        return read_forest(tmp_path / "stands.csv", tmp_path / "pairs.csv")

    return read


@pytest.mark.parametrize(
    ("stands", "pairs"),
    [
        (STANDS, PAIRS),
        ("id,ha,v1,v2,species\n" + STANDS.replace("12\n", "12,fir\n"), "1.0,2.0\n3.0,2.0"),
        ("Stands of 2024\nstand,area,1,2\n" + STANDS + "Total,1205.625\n", "from,to\n" + PAIRS),
        (
            "\ufeffBestand;Fläche;P1;P2\r\n1;5,5;10;12\r\n2;0,125;0;3\r\n\r\n3;1.200;7;9\r\n",
            "\ufeff1;2;\r\n2;3;\r\n",
        ),
        (
            "Yield 2030\tAcres\tStand ID\tYield 2025\n12\t5.5\t1\t10\n3\t.125\t2\t0\n9\t1200\t3\t7",
            PAIRS,
        ),
    ],
)
def test_tables_are_read_as_people_save_them(read, stands, pairs):
    forest = read(stands, pairs)
    assert (forest.stands, forest.neighbours) == (EXPECTED, (("1", "2"), ("2", "3")))


def test_ages_and_names_and_a_forest_without_neighbours(read):
    forest = read("stand,area,Age (years),v1\nNorth,2,35,4\nSouth,3,0,1\n", "stand,neighbour\n")
    assert forest.stands == (Stand("North", 2, (4,), 35), Stand("South", 3, (1,), 0))
    assert forest.neighbours == ()
    assert read("North,2,4\nSouth,3,1\n", "South,North").neighbours == (("North", "South"),)


def test_a_workbook_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["stand", "area", 2025, 2030],
        *([int(s.name), s.area, *s.volumes] for s in EXPECTED),
    ):
        book.active.append(row)
    book.save(tmp_path / "stands.xlsx")
    (tmp_path / "pairs.csv").write_text(PAIRS)
    assert read_forest(tmp_path / "stands.xlsx", tmp_path / "pairs.csv").stands == EXPECTED


@pytest.mark.parametrize(
    ("stands", "pairs", "message"),
    [
        (STANDS + "4,1,2\n", PAIRS, "stands.csv, row 4: it has 3 cells, but row 1 has 4"),
        (STANDS + "2,1,2,3\n", PAIRS, "row 4, column A: stand '2' has come before"),
        (STANDS + ",1,2,3\n", PAIRS, "row 4, column A: it is empty"),
        (STANDS + "4,1,nan,3\n", PAIRS, "row 4, column C: 'nan' is not a number"),
        (STANDS + "4,0,2,3\n", PAIRS, "row 4: the area of stand '4' must be"),
        (STANDS + "4,1,-2,3\n", PAIRS, "row 4: a volume of stand '4' must be"),
        ("A,big,1,2\n" + STANDS, PAIRS, "row 1, column B: 'big' is not a number"),
        ("stand,area,slope,v1\n" + STANDS, PAIRS, r"column C \(slope\): the columns are"),
        ("stand,area,v1,si50\n" + STANDS, PAIRS, r"column D \(si50\): the volumes' titles"),
        ("stand,area,age\n1,2,3", PAIRS, "no column is headed 'volume'"),
        ("stand,area,v1\n" + STANDS, PAIRS, "row 2, column D: this cell has no title"),
        ("stand,area,v1,v2,v3\n" + STANDS, PAIRS, r"row 2, column E \(v3\): it is empty"),
        ("stand,area,v1\n", PAIRS, "no stands below the header"),
        (PAIRS, STANDS, "name the table of stands first"),
        (STANDS, PAIRS + "3,9\n", "pairs.csv, row 4, column B: there is no stand '9'"),
        (STANDS, "8,9\n" + PAIRS, "row 1, column A: there is no stand '8'"),
        (STANDS, PAIRS + "3,3\n", "row 4, column B: stand '3' cannot be its own neighbour"),
        (STANDS, PAIRS + "1,2,3\n", "row 4: a row names two stands that adjoin, but this has 3"),
    ],
)
def test_a_malformed_table_gets_its_place_and_cause(read, stands, pairs, message):
    with pytest.raises(InputError, match=message):
        read(stands, pairs)
