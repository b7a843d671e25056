"""The file that holds a heuristic with its rules."""

import os
from pathlib import Path

from dataset_gen.files import write_atomic
from gphh._support.errors import InputError
from gphh._support.stored import stored_text
from gphh._support.validation import Model, validate
from gphh.evolve.champion_file import StoredChampion, read_champion_file
from gphh.evolve.signature import Signature
from gphh.fleet.heuristic import BID, Heuristic, own_terminals
from gphh.fleet.policy import Policy, heuristic_of
from gphh.fleet.rules import Rules
from gphh.trees.expression import nodes


class _Version1(Model):
    heuristic: str
    rules: Rules


def save_policy(policy: Policy, path: str | os.PathLike[str]) -> None:
    """Write a champion file: the heuristic with its rules."""
    write_atomic(Path(path), champion_text(policy))


def champion_text(policy: Policy) -> str:
    heuristic = heuristic_of(policy)
    if own := [name for name in own_terminals(heuristic) if name in nodes(heuristic)]:
        trees, rules = {BID: str(heuristic)}, policy.rules.model_dump()
        return StoredChampion(
            problem="fleet", trees=trees, terminals={BID: own}, rules=rules
        ).text()
    champion = _Version1(heuristic=str(heuristic), rules=policy.rules)
    return stored_text("champion", 1, champion.model_dump())


def read_champion(path: Path, name: str) -> Policy:
    stored, own = read_champion_file(path), list[str]()
    if isinstance(stored, StoredChampion):
        if stored.rules is None:
            raise InputError(
                f"{path}: is a champion of {stored.problem}, not of the fleet; name that problem "
                "with --problem"
            )
        own = validate(Signature, {"trees": stored.terminals}, path).trees.get(BID, [])
        stored = {"heuristic": stored.trees.get(BID), "rules": stored.rules}
    champion = validate(_Version1, stored, path)
    heuristic = Heuristic.read(champion.heuristic, f"{path}: heuristic", own)
    return Policy(name=name, heuristic=heuristic, rules=champion.rules)
