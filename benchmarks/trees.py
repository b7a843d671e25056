"""Ten large trees from the end of a run of the `paper` preset, and settings for them."""

from pathlib import Path

import gphh

LARGE = gphh.load_policies(Path(__file__).with_name("large-trees.txt"))


def late_generations(count: int) -> gphh.Settings:
    """The paper's settings, but that from generation 1 on the trees are as large as late ones."""
    initial = [str(policy.heuristic) for policy in LARGE] * 50
    return gphh.load_settings(
        "paper", initial=initial, generations=1 + count, final_factor=1, test_scenarios=2
    )
