"""A forest under its rules, as arrays for compiled code."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gphh._support.errors import InputError
from gphh.problems.harvest.forest import Forest, HarvestRules, Stand, check_rules_apply

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_ROUNDING = 1 + 1e-10  # A sum that meets its limit may come out a little above it.


class Layout(NamedTuple):
    """A schedule holds each stand's period from 1, or 0 for no cut; columns count likewise."""

    areas: Floats
    volumes: Floats  # Of each whole stand in each period.
    allowed: NDArray[np.bool_]  # Whether a stand may be cut in a period, taken by itself.
    first_neighbour: Integers  # Where each stand's part of `neighbours` begins, and the last ends.
    neighbours: Integers
    max_opening: float  # Of two or more stands; 0 if none may adjoin.
    max_area: float  # Of all cuts together.
    target: float


def lay_out(forest: Forest, rules: HarvestRules) -> Layout:
    check_rules_apply(forest, rules)
    places = {stand.name: index for index, stand in enumerate(forest.stands)}
    adjoining: list[list[int]] = [[] for _ in forest.stands]
    for a, b in forest.neighbours:
        adjoining[places[a]].append(places[b])
        adjoining[places[b]].append(places[a])
    areas = np.array([stand.area for stand in forest.stands])
    max_area = rules.max_share * forest.area * _ROUNDING
    allowed = np.array([(True, *_may_cut(stand, rules)) for stand in forest.stands])
    allowed[areas > max_area, 1:] = False
    layout = Layout(
        areas=areas,
        volumes=areas[:, None] * [(0, *stand.volumes) for stand in forest.stands],
        allowed=allowed,
        first_neighbour=np.cumsum([0, *map(len, adjoining)], dtype=np.int64),
        neighbours=np.array([each for some in adjoining for each in sorted(some)], np.int64),
        max_opening=(rules.max_opening or 0) * _ROUNDING,
        max_area=max_area,
        target=math.nan,
    )
    if not layout.volumes[allowed].any():
        raise InputError(
            f"{forest.name}: no timber can be cut: each stand is excluded, too young, too large "
            "or without volume"
        )
    if rules.target is not None:
        return layout._replace(target=float(rules.target))
    if not (yields := (layout.volumes * allowed).any(axis=0)[1:]).all():
        raise InputError(
            f"{forest.name}: no timber can be cut in period {yields.argmin() + 1}, so no flow is "
            "even; give a target"
        )
    return layout._replace(target=_greatest_even_flow(layout))


def typical_volume(layout: Layout) -> float:
    """The mean volume of a possible cut, which sets the scale of changes in cost."""
    return float(layout.volumes[layout.allowed & (layout.volumes > 0)].mean())


def _may_cut(stand: Stand, rules: HarvestRules) -> list[bool]:
    ages = ((stand.age or 0) + index * rules.period_years for index in range(len(stand.volumes)))
    small = stand.area <= (rules.max_opening or math.inf) * _ROUNDING
    free = small and stand.name not in rules.excluded
    return [free and age * _ROUNDING >= (rules.maturity or 0) for age in ages]


def _greatest_even_flow(layout: Layout) -> float:
    """If stands could be cut in part and wherever they lie: a linear program."""
    from scipy import optimize, sparse

    count, periods = layout.allowed[:, 1:].shape
    stands, columns = np.nonzero(layout.allowed[:, 1:])
    cuts, unit = np.arange(len(stands)), typical_volume(layout)
    # The variables are the share of each stand that is cut in each period, and then the flow.
    rows = sparse.lil_array((count + periods + 1, len(cuts) + 1))
    rows[stands, cuts] = 1
    rows[count + columns, cuts] = -layout.volumes[stands, columns + 1] / unit
    rows[count + np.arange(periods), -1] = 1
    rows[-1, cuts] = layout.areas[stands] / layout.max_area
    limits = np.r_[np.ones(count), np.zeros(periods), 1]
    constraints = optimize.LinearConstraint(rows.tocsr(), ub=limits)
    solved = optimize.milp(np.r_[np.zeros(len(cuts)), -1], constraints=constraints)
    if solved.fun is None:
        raise InputError("the greatest even flow of this forest cannot be computed; give a target")
    return float(f"{-solved.fun * unit:.5g}")  # The last digits vary with the solver.
