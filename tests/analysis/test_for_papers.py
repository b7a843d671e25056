"""Figures and reports as a paper needs them."""

import re
import xml.etree.ElementTree as ET
from dataclasses import replace

import pytest

import gphh
from dataset_gen import Vehicle, generate
from gphh import Conditions, InputError, RealTime, Rules
from gphh.analysis.figures import figure_bytes
from gphh.analysis.fronts import Point, plot_front
from gphh.analysis.names import in_words
from gphh.fleet.pictures import replay
from gphh.fleet.wording import _RULES, conditions_in_words, rules_in_words

NAME = r"_my $\nosuch{$ <b>"


def texts(svg):
    return [each.text for each in ET.fromstring(svg).iter() if each.tag.endswith("}text")]


def with_ids(scenario, count):
    fleet = [Vehicle((n, 1), None, (0, scenario.day), 50, id=f"${n}$") for n in range(count)]
    return replace(scenario, vehicles=count, fleet=tuple(fleet))


@pytest.mark.parametrize("kind", ["svg", "pdf"])
def test_a_figure_is_the_same_file_at_any_time(scenario, trace, kind, monkeypatch):
    files = set()
    for seconds in ("0", "1000000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", seconds)
        files.add(figure_bytes(gphh.plot_timeline(scenario, trace), kind))
    (content,) = files
    assert b"/Type3" not in content
    assert (b"/FontFile2" if kind == "pdf" else b">driving</text>") in content


def test_pictures_name_the_policy_and_the_vehicles(scenario, tmp_path):
    day = with_ids(scenario, 3)
    trace = gphh.trace(replace(gphh.load_policy("insertion"), name=NAME), day)
    for plot in (gphh.plot_routes, gphh.plot_timeline):
        shown = texts(figure_bytes(plot(day, trace), "svg"))
        assert f"Policy: {NAME}" in shown
        assert any(text.startswith("$2$") for text in shown)
    assert gphh.plot_routes(day, trace, policy="DIC").get_suptitle().startswith("Policy: DIC\n")
    assert [each.get_text() for each in gphh.plot_scenario(day).axes[0].texts][2] == "$2$"
    gphh.write_replay(day, trace, str(tmp_path / "day.html"))
    assert r"<h1>Policy: _my $\nosuch{$ &lt;b&gt;" in (tmp_path / "day.html").read_text("utf-8")


def test_a_gif_shows_the_ids(scenario, trace, tmp_path, monkeypatch):
    monkeypatch.setattr(replay, "_FRAMES", 2)
    day = with_ids(scenario, 3)
    renamed = replace(day, fleet=tuple(each._replace(id=f"van {each.id}") for each in day.fleet))
    gphh.write_replay(day, trace, tmp_path / "a.gif")
    gphh.write_replay(renamed, trace, tmp_path / "b.gif")
    assert (tmp_path / "a.gif").read_bytes() != (tmp_path / "b.gif").read_bytes()


@pytest.mark.parametrize(("count", "step"), [(60, 1), (150, 2)])
def test_the_timeline_of_a_large_fleet_has_ids_too(scenario, trace, count, step):
    (axes,) = gphh.plot_timeline(with_ids(scenario, count), trace).axes
    labels = {tick.get_position()[1]: tick.get_text() for tick in axes.get_yticklabels()}
    assert labels == {n: f"${n}$" for n in range(0, count, step)}


def test_an_explanation_saves_its_picture(scenario, tmp_path):
    found = gphh.explain(replace(gphh.load_policy("(+ ado 2)"), name=NAME), scenario)
    for suffix, start in {"svg": b"<svg", "pdf": b"%PDF", "png": b"\x89PNG"}.items():
        found.save_picture(tmp_path / f"tree.{suffix}")
        assert (tmp_path / f"tree.{suffix}").read_bytes().startswith(start)
    assert texts(found.svg) == [NAME, "+", "ado", "2.0"]
    with pytest.raises(InputError, match=r"tree\.doc: unknown picture format"):
        found.save_picture(tmp_path / "tree.doc")


def test_the_report_is_in_words(tmp_path):
    report = gphh.compare(["insertion", "champion-1"], generate("50-20-1", 1), tmp_path)
    page = re.sub(r"(?s)<style>.*</style>|<[^>]*>", " ", report.page.read_text("utf-8"))
    assert "Computing takes no simulated time." in page
    assert "waiting orders offered again every 3 min" in page
    assert not re.findall(r"(?i)\b(?:true|false|none|nan|inf)\b|\w_\w|\w=", page)


def test_a_report_spares_a_figure_that_is_not_its_own(scenario, tmp_path):
    (tmp_path / "cost-parts.pdf").write_text("mine")
    with pytest.raises(InputError, match=r"could replace cost-parts\.pdf"):
        gphh.compare("insertion", scenario, tmp_path)


def test_settings_in_words():
    assert _RULES.keys() == Rules.model_fields.keys()
    assert rules_in_words(Rules()) == "original"
    assert rules_in_words(Rules(diversion=False, lateness_at="start")) == (
        "lateness counted at the start of service, no turning on the way"
    )
    assert conditions_in_words(Conditions(cut=False, realtime=RealTime(bid_delay=20))) == (
        "Tied bids are decided by seed 0. No simulation is stopped early. The fleet runs in real "
        "time, with at most 3 computations at once. Each counts for as long as it took. Each bid "
        "is delayed by 20 ms."
    )
    assert in_words({"a": [1, None], "b": True}) == "a: (1, not set), b: yes"


@pytest.mark.parametrize("neighbour", [(6.7, 4.4), (4.55, 37.0)])
def test_a_label_on_a_front_covers_no_other_policy(neighbour):
    own = [Point("evolved", "0.1", 4.6, 38.0), Point("evolved", "1 and 3", 6.82, 4.9)]
    figure = plot_front([*own, Point("planner", "", *neighbour)], "", "", "")
    figure.draw_without_rendering()
    (axes,) = figure.axes
    marker = axes.transData.transform(neighbour)
    boxes = [each.get_window_extent().padded(3) for each in axes.texts if each.get_text()]
    assert [box.contains(*marker) for box in boxes] == [False, False]
