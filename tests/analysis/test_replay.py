import json
import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from dataset_gen.model.limits import MINUTE
from gphh._support.errors import InputError
from gphh.fleet.pictures import replay
from gphh.fleet.pictures.geometry import Motion
from gphh.fleet.pictures.plots import write_replay

pytestmark = pytest.mark.filterwarnings("error")


def test_vehicles_move_evenly_and_stand_still_between_drives(scenario, trace):
    positions = Motion.of(scenario, trace).positions(np.array([2.5, 7, 99]) * MINUTE)
    assert positions[0] == pytest.approx(np.array([[1.5, 2], [3, 4], [0, 0]]))
    assert positions[2].tolist() == [[0, 0]] * 3


def test_the_page_holds_the_run_and_its_name_as_text(scenario, trace, tmp_path):
    named = replace(scenario, name="</title><script>x")
    write_replay(named, trace.drop("delivery 1"), tmp_path / "run.html")
    page = (tmp_path / "run.html").read_text(encoding="utf-8")
    run = json.loads(re.search(r'id="run">(.*?)</script>', page)[1])
    assert run["end"] == 26 * MINUTE
    assert run["orders"][0]["times"] == [0, 8 * MINUTE, 14 * MINUTE]
    assert run["orders"][1]["times"][2] > run["end"]
    assert [len(track) for track in run["tracks"]] == [7, 9, 1]
    assert "&lt;/title&gt;&lt;script&gt;x" in page
    assert not re.search("src=|href=|https?:", page)


def test_the_gif_is_animated(scenario, trace, tmp_path, monkeypatch):
    monkeypatch.setattr(replay, "_FRAMES", 12)
    write_replay(scenario, trace, tmp_path / "run.gif")
    with Image.open(tmp_path / "run.gif") as image:
        assert (image.format, image.n_frames) == ("GIF", 12)


def test_an_unknown_format_is_refused(scenario, trace, tmp_path):
    with pytest.raises(InputError, match=r"\.gif or \.html"):
        write_replay(scenario, trace, tmp_path / "run.mp4")
