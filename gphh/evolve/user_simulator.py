"""Call a user's problem on a worker, and tell the faults of a tree from those of the code."""

import io
import math
import pickle
import time
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from dataset_gen.model.limits import shown
from gphh._support.errors import ProblemError
from gphh._support.user_code import fault_text
from gphh.compute.shipping import Shipped
from gphh.evolve.domain import Decisions, Fault, Simulated
from gphh.evolve.individual import Candidate
from gphh.evolve.scores import CUT, Floats, score_type
from gphh.evolve.signature import Signature

_LARGEST = 1e100  # A greater cost counts as giving up. Squares and sums of smaller ones are finite.
_LINEAR = 1e9  # Beyond this, scores grow ever more slowly, and so stay below `CUT`.
_NOT_THE_TREES = (MemoryError, OSError, ImportError)


class Instance(NamedTuple):
    """The arguments of a problem's `instance`."""

    seed: int
    kind: str | None

    def __str__(self) -> str:
        return f"instance({self.seed}{'' if self.kind is None else f', {self.kind!r}'})"


class UserSimulator(NamedTuple):
    """A `Simulator`.

    A candidate's fault counts against it alone, unless all the `references` fail on that instance
    too. Then no tree is to blame, and the run stops.
    """

    problem: Shipped
    name: str
    signature: Signature
    parts: list[str]
    candidates: Sequence[Candidate]
    references: Sequence[Candidate]

    def __call__(self, instance: Instance, start: int, stop: int) -> Simulated:
        problem, candidates = self.problem.open(), self.candidates[start:stop]
        began, fresh = time.perf_counter(), self._copies(problem, instance)
        outcomes = self._batch(problem, candidates, fresh)
        outcomes = outcomes or [self._alone(problem, each, fresh) for each in candidates]
        scores, faults = np.zeros(len(candidates), score_type(self.parts)), list[Fault]()
        for row, (candidate, outcome) in enumerate(zip(candidates, outcomes, strict=True)):
            if isinstance(outcome, BaseException):
                fault = Fault(candidate.genome, f"{instance}: {_cause(outcome)}")
                if isinstance(outcome, _NOT_THE_TREES) or not (
                    faults or self._works(problem, fresh)
                ):
                    individual = self.signature.individual(fault.genome)
                    raise ProblemError(
                        f"{self.name} failed for {individual} on {fault.text}"
                    ) from outcome
                faults.append(fault)
            if isinstance(outcome, BaseException) or outcome[0] > _LARGEST:
                scores[row]["score"] = 2 * CUT
            else:
                scores[row] = (_score(outcome[0]), *outcome)
        return Simulated(scores, time.perf_counter() - began, faults)

    def decisions(self, instance: Instance) -> Decisions:
        """Those of the first candidate. This is a `Recorder`."""
        problem, (candidate,) = self.problem.open(), self.candidates
        fresh = self._copies(problem, instance)
        try:
            found = problem.decisions(self._trees(candidate), fresh())
            return {
                name: [_matrix(decision, self.signature.trees[name]) for decision in decisions]
                for name, decisions in found.items()
            }
        except (Exception, SystemExit) as error:
            if isinstance(self._alone(problem, candidate, fresh), BaseException):
                return {}  # The individual is to blame, as its simulations have shown.
            individual = self.signature.individual(candidate.genome)
            raise ProblemError(
                f"{self.name}.decisions failed for {individual} on {instance}: {_cause(error)}"
            ) from error

    def _copies(self, problem: Any, instance: Instance) -> Callable[[], Any]:
        """Each simulation gets its own, so that it may use up the instance or a generator in it."""

        def make() -> Any:
            try:
                return problem.instance(*(each for each in instance if each is not None))
            except (Exception, SystemExit) as error:
                raise ProblemError(f"{self.name}.{instance} failed: {fault_text(error)}") from error

        first = make()
        try:
            return _copier(first)
        except Exception:  # It cannot be pickled.
            return make

    def _works(self, problem: Any, fresh: Callable[[], Any]) -> bool:
        return any(isinstance(self._alone(problem, each, fresh), tuple) for each in self.references)

    def _alone(
        self, problem: Any, candidate: Candidate, fresh: Callable[[], Any]
    ) -> tuple[float, ...] | BaseException:
        instance = fresh()
        try:
            return self._checked(problem.cost(self._trees(candidate), instance))
        except (Exception, SystemExit) as error:
            return error

    def _batch(
        self, problem: Any, candidates: Sequence[Candidate], fresh: Callable[[], Any]
    ) -> list[tuple[float, ...] | BaseException]:
        """Nothing if the problem scores no batches. After a fault, each is tried as a batch."""
        if not callable(getattr(problem, "costs", None)):
            return []
        instance = fresh()
        try:
            found = list(problem.costs(list(map(self._trees, candidates)), instance))
            if len(found) != len(candidates):
                raise _ResultError(
                    f"costs gave {len(found)} costs for {len(candidates)} individuals"
                )
            return list(map(self._checked, found))
        except (Exception, SystemExit) as error:
            if len(candidates) == 1:
                return [error]
        return [self._batch(problem, [each], fresh)[0] for each in candidates]

    def _trees(self, candidate: Candidate) -> Any:
        from gphh.trees.functions import Trees  # It imports Numba.

        terminals = {name: tuple(names) for name, names in self.signature.trees.items()}
        programs = dict(zip(terminals, candidate.programs, strict=True))
        return Trees(terminals, programs, dict(candidate.numbers))

    def _checked(self, result: Any) -> tuple[float, ...]:
        """The cost, and then its parts."""
        if not self.parts:
            return (_number(result),)
        if isinstance(result, Mapping) and result.keys() == set(self.parts):
            parts = [_number(result[part]) for part in self.parts]
            return sum(parts), *parts
        if isinstance(result, Real) and _number(result) == math.inf:
            return (math.inf,)
        raise _ResultError(
            f"the cost must map the parts {', '.join(self.parts)}, not be {shown(result)}"
        )


class _ResultError(Exception):
    """What the user's code returned is no cost."""


def _number(result: Any) -> float:
    if isinstance(result, np.ndarray | np.generic) and result.size == 1:
        result = result.item()
    if not isinstance(result, Real):
        cure = "; to return parts, name them in `parts`" * isinstance(result, Mapping)
        raise _ResultError(f"the cost is {shown(result)}, not a number{cure}")
    if not float(result) >= -_LARGEST:
        raise _ResultError(f"the cost is {float(result)}".replace("nan", "NaN"))
    return float(result)


def _matrix(decision: Any, terminals: list[str]) -> Floats:
    if not isinstance(decision, Mapping) or decision.keys() != set(terminals):
        raise _ResultError(f"a decision must map {', '.join(terminals)}, not be {shown(decision)}")
    rows = np.broadcast_arrays(*(np.ravel(decision[name]) for name in terminals))
    return np.array(rows, np.float64)


def _cause(error: BaseException) -> str:
    return str(error) if isinstance(error, _ResultError) else fault_text(error)


def _score(cost: float) -> float:
    if abs(cost) <= _LINEAR:
        return cost
    return math.copysign(_LINEAR * (1 + math.log(abs(cost) / _LINEAR)), cost)


def _copier(value: object) -> Callable[[], Any]:
    """Makes deep copies, at the speed of unpickling. Classes and functions are shared."""
    shared: list[object] = []

    class Writer(pickle.Pickler):
        def persistent_id(self, thing: object) -> int | None:
            if not isinstance(thing, type | FunctionType | ModuleType):
                return None
            shared.append(thing)
            return len(shared) - 1

    class Reader(pickle.Unpickler):
        def persistent_load(self, number: int) -> object:
            return shared[number]

    Writer(file := io.BytesIO(), protocol=5).dump(value)
    data = file.getvalue()
    Reader(io.BytesIO(data)).load()
    return lambda: Reader(io.BytesIO(data)).load()
