import pytest

from gphh import InputError, load_settings


def test_the_paper_preset_is_table_1():
    settings = load_settings("paper")
    breeding = settings.breeding
    assert (settings.population, settings.generations, settings.sampling) == (500, 100, "full")
    assert (breeding.crossover, breeding.elites, breeding.tournament) == (0.9, 1, 7)
    assert (breeding.max_depth, breeding.size_pressure) == (17, 0)
    assert settings.rules == load_settings("quick").rules == type(settings.rules)()
    assert load_settings().sampling == load_settings("quick").sampling == "racing"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_changes_lie_over_the_file_and_the_file_over_its_preset(tmp_path, encoding):
    text = 'preset = "paper"\nclass = "mixed"\nseed = 4\n[breeding]\nelites = 2\ncrossover = 1\n'
    (path := tmp_path / "mine.toml").write_text(text, encoding=encoding)
    settings = load_settings(config=path, seed=5, breeding={"tournament": 3})
    assert (settings.sampling, settings.classes, settings.seed) == ("full", "mixed", 5)
    assert (settings.breeding.elites, settings.breeding.tournament) == (2, 3)
    assert load_settings("quick", path).sampling == "racing"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("population = ", "not valid TOML: Invalid value"),
        ("populaton = 5", "unknown key 'populaton'; did you mean 'population'?"),
        ("[breeding]\nelite = 5", "unknown key 'breeding.elite'; did you mean 'elites'?"),
        ('population = "50"', "population: should be a valid integer, not '50'"),
        ("population = true", "population: should be a valid integer"),
        ("population = 1", "population: should be greater than or equal to 2, not 1"),
        ("[breeding]\ncrossover = nan", "breeding.crossover: should be a finite number"),
        ("breeding = 3", "breeding: should be a table"),
        ("[breeding]\nmax_depth = 3", "must not descend"),
        ("[breeding]\nelites = 500", "less than the population"),
        ('class = "50-20"', "class: '50-20' is not a scenario class"),
        ('preset = "fast"', "unknown preset 'fast'"),
        ('initial = ["(+ ado)"]', "initial heuristic 1, column 1"),
        ('[primitives]\nterminals = ["+"]', "primitives.terminals: '+' is unknown"),
    ],
)
def test_a_broken_file_gets_one_message(tmp_path, text, message):
    (path := tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError) as error:
        load_settings(config=path)
    assert str(error.value).startswith(f"{path}: ")
    assert message in str(error.value)
