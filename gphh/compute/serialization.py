"""How a call travels to a worker, and its outcome back.

Dask sees only bytes, and functions that are pickled by value and import nothing of ours. So the
scheduler needs no gphh, and a worker without it can still say so.
"""

import pickle
from collections.abc import Awaitable, Callable
from typing import Any, Literal

import cloudpickle

from gphh._support.errors import ClusterError

# The kind of outcome, the pickled value or exception, and a traceback or a refusal's reason.
Outcome = tuple[Literal["returned", "raised", "refused"], bytes, str]
POSTED_BYTES = 32_000  # A scheduler keeps the last 1,000 posts of a client.


class WorkerError(Exception):
    """A traceback from a worker, shown as the cause of the task's exception."""


def seal(function: Callable[..., object], *arguments: object) -> bytes:
    """A call as bytes."""
    sealed: bytes = cloudpickle.dumps((function, arguments))
    return sealed


def unseal(outcome: Outcome) -> Any:
    """Return what the call returned, or raise what it raised."""
    kind, data, trace = outcome
    if kind == "returned":
        return pickle.loads(data)
    try:
        error = pickle.loads(data)
    except Exception:
        error = ClusterError(f"a task failed with {trace.strip().splitlines()[-1]}")
    raise error from WorkerError(trace)


def task_runner(fingerprint: Callable[[], str], topic: str) -> bytes:
    """A pickled function that runs a sealed call if the fingerprints agree.

    It returns its worker's address and the outcome. It also posts a small outcome under `topic`,
    on streams that are open anyway, which saves the two round trips of fetching it.
    """
    expected, sealed_fingerprint, run = fingerprint(), cloudpickle.dumps(fingerprint), _runner()

    def checked(call: bytes) -> Outcome:
        try:
            found = pickle.loads(sealed_fingerprint)()
        except Exception as error:
            return "refused", b"", f"cannot load the code ({type(error).__name__}: {error})"
        if found != expected:
            return "refused", b"", f"runs other code (fingerprint {found}, not {expected})"
        return run(call)

    def run_task(call: bytes) -> tuple[str, Outcome]:
        from distributed import get_worker

        worker, outcome = get_worker(), checked(call)
        if outcome[0] == "returned" and len(outcome[1]) <= POSTED_BYTES:
            worker.log_event(topic, {"gphh": worker.get_current_task(), "value": outcome[1]})
        return worker.address, outcome

    pickled: bytes = cloudpickle.dumps(run_task)
    return pickled


def probe_runner() -> Callable[[bytes], Awaitable[Outcome]]:
    """A coroutine function for `Client.run` that runs a sealed call, whatever the fingerprint."""
    run = _runner()

    async def run_aside(call: bytes) -> Outcome:
        import asyncio

        return await asyncio.to_thread(run, call)  # The worker's loop must go on beating.

    return run_aside


def _runner() -> Callable[[bytes], Outcome]:
    def run(call: bytes) -> Outcome:
        try:
            function, arguments = pickle.loads(call)
            return "returned", cloudpickle.dumps(function(*arguments)), ""
        except BaseException as error:
            import traceback

            trace = traceback.format_exc()
            try:
                return "raised", cloudpickle.dumps(error), trace
            except Exception:
                return "raised", b"", trace

    return run
