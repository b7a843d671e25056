"""Make generations of DEAP trees, with the operators of the paper's Table 1.

Outside this module a tree is a *genome*: the names of its nodes in prefix order, joined by spaces.
That is quick to send, store and compare, and needs no pickle of DEAP's classes.
"""

import random
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from deap import gp, tools

from gphh.evolve.settings import Breeding, Settings
from gphh.heuristic.expression import MAX_SIZE
from gphh.heuristic.primitives import CONSTANTS, FUNCTIONS, PAPER_TERMINALS

_RANDOM_IN_USE = threading.Lock()
_TRIES_FOR_A_NEW_TREE = 100


class _Ranked(NamedTuple):
    genome: str
    fitness: int  # DEAP's tournament takes the highest.


def first_generation(settings: Settings) -> list[str]:
    """Ramped half-and-half, without duplicates unless the depths allow too few trees."""
    breeding = settings.breeding
    genomes: list[str] = []
    seen: set[str] = set()
    with _seeded(settings.seed, 0):
        while len(genomes) < settings.population:
            for _ in range(_TRIES_FOR_A_NEW_TREE):
                depth = random.randint(breeding.min_first_depth, breeding.max_first_depth)
                if random.random() < 0.5:
                    genome = _genome(gp.genFull(_primitives(), depth - 1, depth - 1))
                else:
                    genome = _genome(_grow(breeding.min_first_depth, depth))
                if genome not in seen:
                    break
            seen.add(genome)
            genomes.append(genome)
    return genomes


def next_generation(
    settings: Settings, generation: int, parents: Sequence[str], ranks: Sequence[int]
) -> list[str]:
    """The population of `generation`, from the one before and its ranks (0 is the best)."""
    breeding = settings.breeding
    ranked = [_Ranked(genome, -rank) for genome, rank in zip(parents, ranks, strict=True)]

    def select() -> Any:
        return _tree(tools.selTournament(ranked, 1, breeding.tournament)[0].genome)

    genomes = [parents[index] for index in best_first(parents, ranks)[: breeding.elites]]
    with _seeded(settings.seed, generation):
        while len(genomes) < settings.population:
            if random.random() < breeding.crossover:
                children = _cross(select(), select(), breeding)
            else:
                children = [_mutate(select(), breeding)]
            genomes += map(_genome, children)
    return genomes[: settings.population]


def best_first(genomes: Sequence[str], ranks: Sequence[int]) -> list[int]:
    """Indices in order of rank. Of equals, the smaller tree comes first."""
    return sorted(range(len(genomes)), key=lambda index: (ranks[index], genomes[index].count(" ")))


def _cross(mother: Any, father: Any, breeding: Breeding) -> list[Any]:
    hers, his = _choose_subtree(mother, breeding), _choose_subtree(father, breeding)
    return [
        _graft(mother, hers, father[his], breeding),
        _graft(father, his, mother[hers], breeding),
    ]


def _mutate(parent: Any, breeding: Breeding) -> Any:
    place = _choose_subtree(parent, breeding)
    return _graft(parent, place, _grow(1, breeding.mutation_depth), breeding)


def _choose_subtree(tree: Any, breeding: Breeding) -> Any:
    wants_function = len(tree) > 1 and random.random() < breeding.function_bias
    while True:  # Drawing until the kind fits spares a walk over the whole tree.
        index = random.randrange(len(tree))
        if (tree[index].arity > 0) == wants_function:
            return tree.searchSubtree(index)


def _graft(parent: Any, place: slice, branch: list[Any], breeding: Breeding) -> Any:
    """The parent with a branch in place of a subtree, or unchanged if that would be too large."""
    child = gp.PrimitiveTree(parent[: place.start] + branch + parent[place.stop :])
    fits = len(child) <= MAX_SIZE and child.height < breeding.max_depth
    return child if fits else parent


def _grow(min_depth: int, max_depth: int) -> list[Any]:
    """Koza's grow method: between the depths, each node is drawn from all primitives alike."""
    primitives = _primitives()

    def is_leaf(height: int, level: int) -> bool:
        may_end = level >= min_depth - 1
        return level == height or (may_end and random.random() < primitives.terminalRatio)

    branch: list[Any] = gp.generate(primitives, max_depth - 1, max_depth - 1, is_leaf)
    return branch


def _genome(tree: Sequence[Any]) -> str:
    return " ".join([node.name for node in tree])


def _tree(genome: str) -> Any:
    return gp.PrimitiveTree(map(_primitives().mapping.__getitem__, genome.split()))


@cache
def _primitives() -> Any:
    primitives = gp.PrimitiveSet("bid", 0)
    for name, function in FUNCTIONS.items():
        primitives.addPrimitive(function.apply, function.arity, name=name)
    for name in (*PAPER_TERMINALS, *CONSTANTS):
        primitives.addTerminal(name, name=name)
    return primitives


@contextmanager
def _seeded(seed: int, generation: int) -> Iterator[None]:
    """DEAP draws from the global generator, so borrow it and put it back as it was."""
    with _RANDOM_IN_USE:
        state = random.getstate()
        random.seed(f"{seed}/{generation}")
        try:
            yield
        finally:
            random.setstate(state)
