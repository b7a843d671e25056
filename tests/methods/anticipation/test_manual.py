import re
from pathlib import Path

import numpy as np
import pytest


def test_the_bakery_follows_its_demand():
    page = (Path(__file__).parents[3] / "docs" / "anticipation.md").read_text()
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    baked = names["bakery"].baked
    # The best amount is the demand's quantile of 2/3.
    assert np.mean(baked[30:50]) == pytest.approx(53, abs=6)
    assert np.mean(baked[80:]) == pytest.approx(104, abs=8)
