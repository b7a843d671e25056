import csv
import io
import subprocess
import sys

import numpy as np
import pytest

from gphh._support.csvfile import csv_text


def test_values_are_written_in_full():
    rows = [(0.1 + 0.2, True, -3, None), (np.float64(-1e-300), np.False_, np.int64(7), "(+ a b)")]
    assert csv_text("abcd", rows) == (
        "a,b,c,d\n0.30000000000000004,true,-3,\n-1e-300,false,7,(+ a b)\n"
    )


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\tx", "  =1"])
def test_formulas_become_text(text):
    assert csv_text([text], [[text]]) == f"'{text}\n'{text}\n"


def test_awkward_text_survives_a_reader():
    row = ['say "a,b"', "two\nlines", "a\r=1"]
    assert list(csv.reader(io.StringIO(csv_text("abc", [row]), newline="")))[1:] == [row]


def test_an_undecodable_file_name_can_be_written():
    assert csv_text("a", [["caf\udce9"]]).encode() == b"a\ncaf\\udce9\n"


def test_a_row_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="shorter"):
        csv_text("ab", [[1]])


def test_importing_it_loads_no_numerical_library():
    code = "import sys, gphh._support.csvfile; print({'pandas', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
