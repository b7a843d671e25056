"""Stochastic and greedy repair, of many solutions at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gphh._support.errors import InputError
from gphh.methods.repair.problem import CheckedProblem, Indices, Solutions

# Scores the marked options of one gene of each solution; the least legal one is taken.
Preference = Callable[[Solutions, Indices, NDArray[np.bool_]], NDArray[np.float64]]


def at_random(rng: np.random.Generator) -> Preference:
    return lambda solutions, genes, marks: rng.random(marks.shape)


def cheapest(problem: CheckedProblem) -> Preference:
    def costs(
        solutions: Solutions, genes: Indices, marks: NDArray[np.bool_]
    ) -> NDArray[np.float64]:
        scores = np.zeros(marks.shape)
        for column in np.flatnonzero(marks.any(axis=0)):
            (rows,) = marks[:, column].nonzero()
            changed = solutions[rows]
            changed[np.arange(len(rows)), genes[rows]] = problem.options[genes[rows], column]
            scores[rows, column] = problem.costs(changed)
        return scores

    return costs


def repair(
    problem: CheckedProblem, solutions: Solutions, preference: Preference, rng: np.random.Generator
) -> None:
    """While a solution has violators, give a random one of them a legal value. Works in place."""
    violators = problem.violators(solutions)
    rows = np.flatnonzero(violators.any(axis=1))
    violators = violators[rows]
    for _ in range(solutions.shape[1]):
        if not rows.size:
            return
        broken = solutions[rows]
        violators = _reassign(problem, broken, _one_of_each(violators, rng), preference)
        solutions[rows] = broken
        still = violators.any(axis=1)
        rows, violators = rows[still], violators[still]
    if rows.size:
        raise InputError(
            "repair does not end, as mending one gene breaks others; violators must mark every "
            "gene that has a part in a broken constraint"
        )


def _one_of_each(marks: NDArray[np.bool_], rng: np.random.Generator) -> Indices:
    """A random marked column of each row."""
    counts = np.count_nonzero(marks, axis=1)
    picks = np.cumsum(counts) - 1 - rng.integers(counts)
    columns: Indices = np.flatnonzero(marks)[picks] % marks.shape[1]
    return columns


def _reassign(
    problem: CheckedProblem, solutions: Solutions, genes: Indices, preference: Preference
) -> NDArray[np.bool_]:
    """Give each row's gene the legal value that is most preferred, and return the violators.

    Trying the values in order of preference spares testing the rest for legality.
    """
    options = problem.options[genes]
    waiting = np.arange(len(genes))
    exists = np.arange(options.shape[1]) < problem.counts[genes, None]
    new = exists & (options != solutions[waiting, genes, None])
    scores = np.where(new, preference(solutions, genes, new), np.inf)
    violators = np.empty(solutions.shape, np.bool_)
    while waiting.size:
        columns = scores[waiting].argmin(axis=1)
        if (stuck := np.isinf(scores[waiting, columns])).any():
            raise InputError(
                f"no option of gene {genes[waiting[stuck][0]]} is legal; each gene needs one with "
                "which it is never a violator"
            )
        scores[waiting, columns] = np.inf
        solutions[waiting, genes[waiting]] = options[waiting, columns]
        violators[waiting] = problem.violators(solutions[waiting])
        waiting = waiting[violators[waiting, genes[waiting]]]
    return violators
