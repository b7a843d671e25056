"""Evaluating, comparing and explaining policies."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from numbers import Number
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dataset_gen.arguments import Table, checks_kinds, from_table
from dataset_gen.formats.storage import ScenarioLike
from dataset_gen.model.limits import whole
from gphh._support.errors import InputError
from gphh.api.problems import Factory, ProblemLike
from gphh.compute import Compute
from gphh.evolve.contenders import Contender, IndividualLike, contender, contenders
from gphh.evolve.user_domain import UserDomain
from gphh.fleet.conditions import DEFAULT, Conditions
from gphh.fleet.evaluation import evaluate_all, load_scenarios
from gphh.fleet.judging import judged_by
from gphh.fleet.objective import ObjectiveLike
from gphh.fleet.policy_files import PolicyLike, load_policies, load_policy
from gphh.fleet.result import COLUMNS

if TYPE_CHECKING:
    import pandas as pd

    from gphh.analysis.comparison import Report
    from gphh.evolve.explanation import Explanation

Policies = PolicyLike | IndividualLike | Iterable[PolicyLike | IndividualLike]
Scenarios = ScenarioLike | Iterable[ScenarioLike] | int

_INSTANCES_TO_EXPLAIN = 30


@checks_kinds
def evaluate(
    policies: Policies,
    scenarios: Scenarios,
    *,
    conditions: Conditions | Table = DEFAULT,
    objective: ObjectiveLike | None = None,
    compute: Compute | Table | None = None,
    problem: ProblemLike = None,
    options: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Run each policy on each scenario.

    Args:
        policies: For the fleet, as `load_policies` takes them. For another problem, individuals,
            formulas, champions, or names that it gives, such as `baseline`.
        scenarios: For the fleet, scenarios, files or folders. For another problem, how many
            instances of its test stream.
        conditions: For another problem only the `seed` counts, and chooses the instances.
        objective: What the fleet's costs are reckoned by, as `load_objective` takes it. By default
            the one that the policies were trained for, or else `paper`.
        compute: Where work runs: a `Compute`, or a dictionary of its arguments.
        problem: As for `train`.
        options: Arguments for the problem's class.

    Returns:
        A row for each policy and scenario; for the fleet, with the fields of `Result`.

    Raises:
        InputError: If a policy or scenario cannot be read, or the problem's code fails.
        ClusterError: If the cluster cannot do the work.
    """
    import pandas as pd

    compute = from_table(Compute, compute, "compute")
    factory, conditions = Factory(problem), judged_by(conditions, objective)
    if not factory.is_fleet:
        from gphh.evolve import evaluation

        domain = _domain(factory, scenarios, conditions, options)
        return evaluation.evaluate(_contenders(policies, domain), domain, compute)
    found = load_policies(_listed(policies), factory.terminals(options))
    results = evaluate_all(found, load_scenarios(_days(scenarios)), conditions, compute)
    return pd.DataFrame(map(vars, results), columns=list(COLUMNS))


@checks_kinds
def compare(
    policies: Policies,
    scenarios: Scenarios,
    out: str | os.PathLike[str],
    *,
    conditions: Conditions | Table = DEFAULT,
    objective: ObjectiveLike | None = None,
    compute: Compute | Table | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    problem: ProblemLike = None,
    options: Mapping[str, Any] | None = None,
) -> Report:
    """Run each policy on each scenario, and write tests, tables and a page into the folder `out`.

    Simulations that an earlier comparison in that folder has finished are not run again.

    Args:
        policies: As for `evaluate`.
        scenarios: As for `evaluate`.
        out: The report's folder. It is made if need be.
        conditions: As for `evaluate`.
        objective: As for `evaluate`.
        compute: Where work runs: a `Compute`, or a dictionary of its arguments.
        on_progress: Told how many simulations are done, and of how many.
        problem: As for `train`.
        options: Arguments for the problem's class.

    Returns:
        The report's tables, and the path of its page.

    Raises:
        InputError: If a policy or scenario cannot be read, or the folder holds other files that a
            report would replace.
        ClusterError: If the cluster cannot do the work.
    """
    compute = from_table(Compute, compute, "compute")
    factory, listed = Factory(problem), _listed(policies)
    conditions = judged_by(conditions, objective)
    if not listed:
        raise InputError("there are no policies; give at least one")
    if not factory.is_fleet:
        from gphh.evolve import evaluation

        domain = _domain(factory, scenarios, conditions, options)
        return evaluation.compare(
            _contenders(listed, domain), domain, Path(out), compute, on_progress
        )
    from gphh.fleet import comparison

    found = load_policies(listed, factory.terminals(options))
    return comparison.compare(found, _days(scenarios), Path(out), conditions, compute, on_progress)


@checks_kinds
def explain(
    policy: Policies,
    scenarios: Scenarios | None = None,
    *,
    compute: Compute | Table | None = None,
    problem: ProblemLike = None,
    options: Mapping[str, Any] | None = None,
) -> Explanation:
    """Simplify a policy's trees, and find what each terminal is worth.

    Args:
        policy: One policy, as `evaluate` takes it.
        scenarios: As for `evaluate`. By default ten of each scale-1 class, or 30 instances of
            another problem.
        compute: Where work runs: a `Compute`, or a dictionary of its arguments.
        problem: As for `train`.
        options: Arguments for the problem's class.

    Returns:
        The formula, its picture, and each terminal's worth.

    Raises:
        InputError: If there is not one policy, it has no tree, or it or a scenario cannot be read.
        ClusterError: If the cluster cannot do the work.
    """
    compute = from_table(Compute, compute, "compute")
    factory = Factory(problem)
    if not factory.is_fleet:
        from gphh.evolve import evaluation

        count = _INSTANCES_TO_EXPLAIN if scenarios is None else scenarios
        domain = _domain(factory, count, DEFAULT, options)
        return evaluation.explain(contender(policy, domain.declared), domain, compute)
    from gphh.fleet import explanation

    if len(listed := _listed(policy)) != 1:
        raise InputError(f"policy: holds {len(listed)} policies, where one is needed")
    whole_policy = load_policy(listed[0], factory.terminals(options))
    return explanation.explain(
        whole_policy, None if scenarios is None else _days(scenarios), compute
    )


def _listed(policies: Policies) -> list[Any]:
    is_one = isinstance(policies, str | Mapping) or not isinstance(policies, Iterable)
    return [policies] if is_one else list(policies)  # type: ignore[arg-type]


def _days(scenarios: Scenarios) -> ScenarioLike | Iterable[ScenarioLike]:
    if isinstance(scenarios, int | Number) or getattr(scenarios, "ndim", None) == 0:
        raise InputError(
            "the fleet runs on scenarios, not on a count; make some with `gphh generate`"
        )
    return scenarios


def _contenders(policies: Policies, domain: UserDomain) -> list[Contender]:
    return [each for given in _listed(policies) for each in contenders(given, domain.declared)]


def _domain(
    factory: Factory, count: object, conditions: Conditions, options: Mapping[str, Any] | None
) -> UserDomain:
    if conditions != Conditions(seed=conditions.seed):
        raise InputError(
            f"an objective, real time and --no-cut are for the fleet, not for {factory.name}"
        )
    table = {
        "seed": conditions.seed,
        "test_scenarios": whole(count, f"the instances of {factory.name}", 2, 100_000),
        "options": dict(options or {}),
    }
    domain = factory.domain(factory.settings(table, "the options"))
    assert isinstance(domain, UserDomain)
    domain.prepare()
    return domain
