"""Make generations of DEAP trees, with the operators of the paper's Table 1.

Outside this module a tree is a *genome*: the names of its nodes in prefix order, joined by spaces.
That is quick to send, store and compare, and needs no pickle of DEAP's classes.
"""

import random
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from deap import gp, tools

from gphh.evolve.settings import Settings
from gphh.trees.edits import is_constant
from gphh.trees.expression import Heuristic, nodes
from gphh.trees.primitives import FUNCTIONS

_RANDOM = random.Random()
_RANDOM_IN_USE = threading.Lock()
_TRIES_FOR_A_NEW_TREE = 100
_REAL = "real"  # Stands for a constant that is yet to be drawn.
_REAL_SHARE = 0.25  # Of all leaves.


class _Ranked(NamedTuple):
    genome: str
    fitness: int  # DEAP's tournament takes the highest.


def first_generation(settings: Settings) -> list[str]:
    """Ramped half-and-half, without duplicates unless the depths allow too few trees."""
    genomes = [" ".join(nodes(Heuristic.parse(text))) for text in settings.initial]
    breeder, seen = _Breeder(settings), set(genomes)
    with _seeded(settings.seed, 0):
        while len(genomes) < settings.population:
            for _ in range(_TRIES_FOR_A_NEW_TREE):
                genome = _genome(breeder.random_tree())
                if genome not in seen:
                    break
            seen.add(genome)
            genomes.append(genome)
    return genomes


def next_generation(
    settings: Settings, generation: int, parents: Sequence[str], ranks: Sequence[int]
) -> list[str]:
    """The population of `generation`, from the one before and its ranks (0 is the best)."""
    breeding, breeder = settings.breeding, _Breeder(settings)
    ranked = [_Ranked(genome, -rank) for genome, rank in zip(parents, ranks, strict=True)]

    def select() -> Any:
        return breeder.tree(tools.selTournament(ranked, 1, breeding.tournament)[0].genome)

    genomes = [parents[index] for index in best_first(parents, ranks)[: breeding.elites]]
    with _seeded(settings.seed, generation):
        while len(genomes) < settings.population:
            if _RANDOM.random() < breeding.crossover:
                children = breeder.cross(select(), select())
            else:
                children = [breeder.mutate(select())]
            genomes += map(_genome, children)
    return genomes[: settings.population]


def best_first(genomes: Sequence[str], ranks: Sequence[int]) -> list[int]:
    """Indices in order of rank. Of equals, the smaller tree comes first."""
    return sorted(range(len(genomes)), key=lambda index: (ranks[index], size_of(genomes[index])))


def heuristic_from(genome: str) -> Heuristic:
    return Heuristic(tuple(genome.split()))


def size_of(genome: str) -> int:
    """Its nodes."""
    return genome.count(" ") + 1


class Mating:
    """Makes one child at a time, for a steady state."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._breeder = settings, _Breeder(settings)

    def child(self, mother: str, father: str, turn: int) -> str:
        """The mother with a branch of the father's, or her mutant. `turn` seeds the choices."""
        breeder = self._breeder
        with _seeded(self._settings.seed, turn):
            if _RANDOM.random() < self._settings.breeding.crossover:
                return _genome(breeder.cross(breeder.tree(mother), breeder.tree(father))[0])
            return _genome(breeder.mutate(breeder.tree(mother)))


class _Nodes(dict[str, Any]):
    """DEAP's node for any name, so that a user's own trees may hold what breeding would not add."""

    def __missing__(self, name: str) -> Any:
        if name in FUNCTIONS:
            return self.setdefault(
                name, gp.Primitive(name, [object] * FUNCTIONS[name].arity, object)
            )
        return self.setdefault(name, gp.Terminal(name, True, object))


class _Breeder:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._nodes = settings.breeding, _Nodes()
        self._has_reals = settings.primitives.real_constants
        leaves = settings.primitives.leaves()
        leaves += [_REAL] * self._has_reals * max(1, round(len(leaves) / (1 / _REAL_SHARE - 1)))
        functions = dict.fromkeys(settings.primitives.functions)
        self._leaf_share = len(leaves) / (len(leaves) + len(functions))
        self._primitives = gp.PrimitiveSetTyped("bid", [], object)
        self._primitives.primitives[object] = [self._nodes[name] for name in functions]
        self._primitives.terminals[object] = [self._nodes[name] for name in leaves]

    def tree(self, genome: str) -> Any:
        return gp.PrimitiveTree(map(self._nodes.__getitem__, genome.split()))

    def random_tree(self) -> list[Any]:
        least = self._settings.min_first_depth
        depth = _RANDOM.randint(least, self._settings.max_first_depth)
        is_full = _RANDOM.random() < 0.5
        while len(tree := self._grow(depth if is_full else least, depth)) > self._settings.max_size:
            depth -= 1
        return tree

    def cross(self, mother: Any, father: Any) -> list[Any]:
        hers, his = self._choose_subtree(mother), self._choose_subtree(father)
        return [self._graft(mother, hers, father[his]), self._graft(father, his, mother[hers])]

    def mutate(self, parent: Any) -> Any:
        if self._has_reals and _RANDOM.random() < 0.5:
            return self._nudge(parent)
        place = self._choose_subtree(parent)
        return self._graft(parent, place, self._grow(1, self._settings.mutation_depth))

    def _nudge(self, parent: Any) -> Any:
        """A small change: scale a constant, or add a new term with a weight of its own."""
        places = [index for index, node in enumerate(parent) if is_constant(node.name)]
        if places and _RANDOM.random() < 0.4:
            index = _RANDOM.choice(places)
            value = float(parent[index].name) * _RANDOM.lognormvariate(0, 0.5)
            value = min(max(value, -1e300), 1e300)
            return self._graft(parent, slice(index, index + 1), [self._constant(value)])
        plus, times = self._nodes["+"], self._nodes["x"]
        if not {plus.name, times.name} <= {
            each.name for each in self._primitives.primitives[object]
        }:
            return parent
        term = [times, self._random_constant(), *self._grow(1, 2)]
        return self._graft(parent, slice(0, len(parent)), [plus, *parent, *term])

    def _choose_subtree(self, tree: Any) -> Any:
        wants_function = len(tree) > 1 and _RANDOM.random() < self._settings.function_bias
        while True:  # Drawing until the kind fits spares a walk over the whole tree.
            index = _RANDOM.randrange(len(tree))
            if (tree[index].arity > 0) == wants_function:
                return tree.searchSubtree(index)

    def _graft(self, parent: Any, place: slice, branch: list[Any]) -> Any:
        """The parent with a branch in place of a subtree, or unchanged if that is too large."""
        child = gp.PrimitiveTree(parent[: place.start] + branch + parent[place.stop :])
        fits = len(child) <= self._settings.max_size and child.height < self._settings.max_depth
        return child if fits else parent

    def _grow(self, min_depth: int, max_depth: int) -> list[Any]:
        """Koza's grow method: between the depths, each node is drawn from all primitives alike."""

        def is_leaf(height: int, level: int) -> bool:
            may_end = level >= min_depth - 1
            return level == height or (may_end and _RANDOM.random() < self._leaf_share)

        branch = gp.generate(self._primitives, max_depth - 1, max_depth - 1, is_leaf)
        return [self._random_constant() if node.name == _REAL else node for node in branch]

    def _random_constant(self) -> Any:
        return self._constant(_RANDOM.choice((-1, 1)) * 10 ** _RANDOM.uniform(-2, 1))

    def _constant(self, value: float) -> Any:
        return self._nodes[repr(float(f"{value:.2g}"))]


def _genome(tree: Sequence[Any]) -> str:
    return " ".join([node.name for node in tree])


@contextmanager
def _seeded(seed: int, generation: int) -> Iterator[None]:
    """Seed our generator, and put it where DEAP's operators expect the `random` module.

    Seeding the global generator would not do: Dask's own threads draw from it at any moment.
    """
    with _RANDOM_IN_USE:
        _RANDOM.seed(f"{seed}/{generation}")
        gp.random = tools.selection.random = _RANDOM
        try:
            yield
        finally:
            gp.random = tools.selection.random = random
