"""The file that holds a heuristic with its rules."""

import os
from pathlib import Path

from dataset_gen.files import write_atomic
from gphh._support.stored import read_stored, stored_text
from gphh._support.validation import Model, validate
from gphh.fleet.policy import Policy, heuristic_of
from gphh.fleet.rules import Rules
from gphh.trees.expression import parse

CHAMPION_FILE = "champion.json"
_VERSION = 1


class _Champion(Model):
    heuristic: str
    rules: Rules


def save_policy(policy: Policy, path: str | os.PathLike[str]) -> None:
    """Write a champion file: the heuristic with its rules."""
    champion = _Champion(heuristic=str(heuristic_of(policy)), rules=policy.rules)
    write_atomic(Path(path), stored_text("champion", _VERSION, champion.model_dump()))


def read_champion(path: Path, name: str) -> Policy:
    champion = validate(_Champion, read_stored(path, "champion", _VERSION), path)
    heuristic = parse(champion.heuristic, f"{path}: heuristic")
    return Policy(name=name, heuristic=heuristic, rules=champion.rules)
