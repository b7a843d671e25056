import json
import math
from itertools import combinations

import numpy as np
import pytest
from typer import Typer
from typer.testing import CliRunner

from gphh._support.errors import InputError
from gphh.cli.solve.diagnosis import diagnosis
from gphh.problems.diagnosis import DiagnosisModel, diagnose, read_diagnosis

PRIORS = "0.2,0.5,0.125\n"
TENDENCY = "0.9,0,0.4\n0.25,0.8,1\n"
NAMED = "symptom,flu,cold,pox\nfever,0.9,0,0.4\ncough,0.25,0.8,1\n"


@pytest.fixture
def files(tmp_path):
    def write(priors=PRIORS, tendency=TENDENCY):
        paths = tmp_path / "priors.csv", tmp_path / "tendency.csv"
        for path, text in zip(paths, (priors, tendency), strict=True):
            path.write_bytes(text.encode())
        return paths

    return write


def plain_likelihood(model, present, diseases):
    result = math.prod(model.priors[d - 1] / (1 - model.priors[d - 1]) for d in diseases)
    for symptom, row in enumerate(model.tendency, start=1):
        uncaused = math.prod(1 - row[d - 1] for d in diseases)
        result *= 1 - uncaused if symptom in present else uncaused
    return result


def test_the_likelihood_and_its_maximum_agree_with_plain_enumeration():
    rng = np.random.default_rng(4)
    model = DiagnosisModel(rng.uniform(0, 0.7, 8), rng.choice([0, 0, 0.1, 0.4, 0.7, 1], (5, 8)))
    every = [some for count in range(9) for some in combinations(range(1, 9), count)]
    for present in ([1, 2, 4, 5], [1, 2, 3, 4, 5], [2, 3, 4, 5]):
        expected = [plain_likelihood(model, present, some) for some in every]
        assert [math.exp(model.log_likelihood(present, s)) for s in every] == pytest.approx(
            expected
        )
        found = diagnose(model, present)
        assert found.likelihood == pytest.approx(max(expected))
        assert found.diseases == tuple(map(str, every[np.argmax(expected)]))


def test_a_large_table_does_not_underflow():
    model = DiagnosisModel(np.full(400, 1e-9), np.full((2, 400), 0.5))
    assert model.log_likelihood([1], range(1, 401)) == pytest.approx(400 * math.log(0.5e-9))


def test_a_sparse_table_is_solved_though_no_random_diagnosis_explains_it():
    model = DiagnosisModel(np.full(60, 0.1), 0.5 * np.eye(40, 60))
    assert diagnose(model, range(1, 41), evaluations=40_000).diseases == model.diseases[:40]
    with pytest.raises(InputError, match="allow more evaluations"):
        diagnose(model, range(1, 41), evaluations=3)


def test_symptoms_that_nothing_explains_are_named(files):
    model = read_diagnosis(*files(tendency=NAMED.replace("0.9", "0")))
    for symptoms, message in (
        (["Fever"], "explains symptom 'fever'"),
        (["rash"], "no symptom 'rash'"),
        ([0], "from 1 to 2"),
        ([], "at least one"),
    ):
        with pytest.raises(InputError, match=message):
            diagnose(model, symptoms)


def test_potters_best_likelihoods_are_ours(shared_data):
    folder = shared_data / "diagnosis"
    model = read_diagnosis(folder / "priors.csv", folder / "tendency.csv")
    published = np.loadtxt(folder / "ExhaustiveResults10x25.txt")[:, 1]
    optima = (folder / "optima_computed_here.csv").read_text().split()[1:]
    for index, (line, best) in enumerate(zip(optima, published, strict=True)):
        present, diseases = (
            [i + 1 for i, bit in enumerate(bits) if bit == "1"] for bits in line.split(",")[1:3]
        )
        assert math.exp(model.log_likelihood(present, diseases)) == pytest.approx(best, rel=1e-6)
        if index % 250 == 0:
            assert diagnose(model, present).likelihood == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize(
    ("priors", "tendency", "named"),
    [
        (PRIORS, TENDENCY, False),
        ("0.2\n0.5\n0.125", "0.9\t0\t0.4\n0.25\t0.8\t1", False),
        ("prior\n0,2\n0,5\n0,125\n", "\ufeff0,9;0;0,4;\r\n\r\n0,25;0,8;1;\r\n", False),
        ("20%,50%,12.5 %", "Table 2\n1,2,3\n" + TENDENCY, False),
        (",0\n0,0.2\n1,0.5\n2,0.125\n", ",0,1,2\n0,0.9,0,0.4\n1,0.25,0.8,1\n", False),
        (PRIORS, "1,0.9,0,0.4\n2,0.25,0.8,1\n", False),
        ("2,0.5\n3,0.125\n1,0.2\n", TENDENCY, False),
        (PRIORS, NAMED, True),
        ("d1,d2,d3\n" + PRIORS, NAMED, True),
        (",flu,cold,pox\nprior," + PRIORS, NAMED.removeprefix("symptom,"), True),
        ("disease;prior\nPox;0,125\nflu;0,2\ncold;0,5\n", NAMED, True),
        ("flu,cold,pox\n" + PRIORS, NAMED.split("\n", 1)[1], True),
    ],
)
def test_tables_are_read_as_people_save_them(files, priors, tendency, named):
    model = read_diagnosis(*files(priors, tendency))
    assert model.priors.tolist() == [0.2, 0.5, 0.125]
    assert model.tendency.tolist() == [[0.9, 0, 0.4], [0.25, 0.8, 1]]
    assert model.diseases == (("flu", "cold", "pox") if named else ("1", "2", "3"))
    assert model.symptoms == (("fever", "cough") if named else ("1", "2"))


@pytest.mark.parametrize(
    ("priors", "tendency", "message"),
    [
        (PRIORS, TENDENCY + "0.1,0.2\n", "tendency.csv, row 3: it has 2 cells, but row 1 has 3"),
        (PRIORS, "0.9,0,0.4\n0.2,1.5,1", "row 2, column B: a probability must be from 0 to 1"),
        (PRIORS, "NaN,NaN,NaN\n" + TENDENCY, "row 1, column A: 'NaN' is not a number"),
        (PRIORS, "0.9,x,0.4\n0.2,0.5,1", "row 1, column B: 'x' is not a number"),
        (PRIORS, "0.9,,0.4\n0.2,0.5,1", "row 1, column B: it is empty"),
        (PRIORS, "0.9,0.25\n0,0.8\n0.4,1", "2 chances, but there are 3 priors"),
        (PRIORS, NAMED.replace("pox", "flu"), "row 1, column D: the name 'flu'"),
        (PRIORS, TENDENCY.replace("\n", ",rare\n"), "row 1, column D: 'rare' is not a number"),
        (PRIORS, "flu,cold,pox\n", "no numbers below row 1"),
        (PRIORS, "flu,cold\n" + TENDENCY, "2 titles for 3 diseases"),
        ("0.2,1,0.1", TENDENCY, "priors.csv, row 1, column B: a prior must be below 1"),
        ("-0.2,0.5,0.1", TENDENCY, "priors.csv, row 1, column A"),
        ("flu,cold,gout\n" + PRIORS, NAMED, "no prior for 'pox'"),
        ("a,0.1\nb,0.2", ",x,y\na,0.1,0.2\nb,0.3,0.4", "transpose"),
        (TENDENCY, PRIORS, "name the priors first"),
        ("", TENDENCY, "it is empty"),
    ],
)
def test_a_malformed_table_gets_its_place_and_cause(files, priors, tendency, message):
    with pytest.raises(InputError, match=message):
        read_diagnosis(*files(priors, tendency))


def test_a_model_checks_its_arrays():
    for arguments, message in (
        (([0.1], [[0.2, 0.3]]), "1 priors, but tendency has 2 columns"),
        (([0.1, 0.2], [[0.2, math.nan]]), r"tendency\[0, 1\]"),
        (([0.1, 0.2], [[0.2, 0.1], [0.3]]), "all of one length"),
        (([1], [[0.2]]), "odds are infinite"),
        (([0.1], [[0.2]], ("a", "b")), "1 different names"),
    ):
        with pytest.raises(InputError, match=message):
            DiagnosisModel(*arguments)


def test_the_command_gives_text_or_json(files):
    app = Typer()
    app.command()(diagnosis)
    line = [*map(str, files(tendency=NAMED)), "--symptoms", "fever, 2", "--evaluations", "99"]
    found = json.loads(CliRunner().invoke(app, [*line, "--json"]).stdout)
    assert found["likelihood"] == pytest.approx(0.25 * 0.9 * (1 - 0.75 * 0.2))
    assert (found["diseases"], found["evaluations"]) == (["flu", "cold"], 99)
    assert "flu, cold" in CliRunner().invoke(app, line).stdout
