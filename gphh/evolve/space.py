"""The individuals that a run may breed: a problem's signature, narrowed by the settings."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gphh._support.errors import InputError
from gphh.evolve.individual import genome_of
from gphh.evolve.settings import SearchSettings
from gphh.evolve.signature import Signature


class SearchSpace(NamedTuple):
    signature: Signature
    terminals: list[list[str]]  # For each tree, those that breeding may add.
    initial: list[str]  # The genomes that join the first generation.


def search_space(
    signature: Signature,
    settings: SearchSettings,
    source: object,
    sets: Mapping[str, Sequence[str]],
) -> SearchSpace:
    """`sets` are names that stand for several terminals. An error names the settings' `source`."""
    return SearchSpace(
        signature,
        chosen_terminals(
            signature, settings.primitives.terminals, f"{source}: primitives.terminals", sets
        ),
        [
            _initial(signature, settings, text, f"{source}: initial heuristic {number}")
            for number, text in enumerate(settings.initial, start=1)
        ],
    )


def chosen_terminals(
    signature: Signature, listed: Sequence[str], place: str, sets: Mapping[str, Sequence[str]]
) -> list[list[str]]:
    every = list(dict.fromkeys(name for names in signature.trees.values() for name in names))
    groups = {"all": every, **sets}
    for name in listed:
        if name not in groups and name not in every:
            raise InputError(
                f"{place}: {name!r} is unknown; choose from {' '.join([*groups, *every])}"
            )
    wanted = dict.fromkeys(each for name in listed for each in groups.get(name, [name]))
    chosen = {
        tree: [name for name in wanted if name in own] for tree, own in signature.trees.items()
    }
    for tree, names in chosen.items():
        if not names:
            own = " ".join(signature.trees[tree])
            raise InputError(f"{place}: the tree {tree!r} is left with none; add one of {own}")
    return list(chosen.values())


def _initial(signature: Signature, settings: SearchSettings, text: str, source: str) -> str:
    individual, limits = signature.read(text, source), settings.breeding
    for tree in individual.trees.values():
        if tree.size > limits.max_size or tree.depth > limits.max_depth:
            raise InputError(
                f"{source} has {tree.size} nodes in {tree.depth} levels; raise breeding.max_size "
                "or breeding.max_depth"
            )
    return genome_of(individual)
