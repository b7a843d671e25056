"""Notice that a run is resumed with another problem than it began with."""

import logging
import math
from pathlib import Path

from gphh._support.errors import InputError
from gphh.evolve.domain import Description

_LOG = logging.getLogger("gphh")


def require_same_problem(old: Description, new: Description, run: Path, accept: bool) -> None:
    """A mended fault changes the code but not the costs, and so needs no consent."""
    if (old.domain, _shape(old)) != (new.domain, _shape(new)):
        raise InputError(
            f"{run}: the problem has changed: {old.name} had {_shape(old)}, and {new.name} has "
            f"{_shape(new)}; give the problem as it was, or train anew"
        )
    differences = [
        f"{then} then, {now} now"
        for then, now in zip(old.probes, new.probes, strict=False)
        if then != now and (then is None or now is None or not math.isclose(then, now))
    ]
    if old.signature != new.signature:
        differences.append("the ranges of its numbers differ")
    if differences and not accept:
        raise InputError(
            f"{run}: the problem has changed: {new.name} no longer gives the same costs "
            f"({differences[0]}); give it as it was, or add --accept-changes to go on with it"
        )
    if differences:
        _LOG.warning("The problem has changed, so earlier generations had other costs.")
    elif old.code != new.code:
        _LOG.warning(
            "The code of %s has changed. A few trials cost the same, so the run goes on.",
            new.name,
        )


def _shape(problem: Description) -> str:
    signature, parts = problem.signature, problem.terms.parts
    trees = [f"{name}({', '.join(terminals)})" for name, terminals in signature.trees.items()]
    shape = ", ".join([*trees, *signature.numbers])
    return (
        f"{shape} and the parts {', '.join(parts)}" if parts and problem.domain == "user" else shape
    )
