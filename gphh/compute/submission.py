"""Seeing tasks through to their outcomes. All of this runs on the Dask client's event loop."""

from __future__ import annotations

import asyncio
import itertools
import operator
import pickle
import secrets
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, NoReturn

from dask.task_spec import Task
from distributed import Client, Future, KilledWorker

from gphh._support.errors import ClusterError
from gphh.compute.membership import Membership
from gphh.compute.serialization import Outcome, probe_runner, task_runner

# Twice what Dask allows by default: a task is not to blame for a few deaths in a row.
MAX_DEATHS = 8
WATCH_SECONDS = 0.5
SILENCE_SECONDS = 60.0
# Workers start on one message while the next is sent; and Dask warns of messages over 10 MB.
MESSAGE_BYTES = 2_000_000
MESSAGE_TASKS = 500


class Submitter:
    """Submits sealed calls, and again where Dask has given up or a worker is refused."""

    def __init__(
        self,
        client: Client,
        fingerprint: Callable[[], str],
        membership: Membership,
        place: str,
    ) -> None:
        self._client, self._membership, self._place = client, membership, place
        # The client's own topic, because the scheduler clears it when the client has left.
        self._topic = client.id
        # Unpickled on the worker only, or the scheduler would pickle it anew for every task.
        self._runner = Task(None, pickle.loads, task_runner(fingerprint, self._topic))
        self._posted: dict[object, bytes | None] = {}
        group = f"gphh-{secrets.token_hex(8)}"
        self._keys = ((group, number) for number in itertools.count())
        self._anchor: Future[Any] | None = None
        self._restricted: dict[Future[Any], frozenset[str]] = {}
        self._withdrawn: set[Future[Any]] = set()
        self._looked = asyncio.Condition()

    async def look(self) -> None:
        """Bring the membership up to date, or find that the scheduler is lost."""
        self._check_connection()
        question = _in_background(self._client.nthreads())
        try:
            # Counted in steps, not by the clock, so that a suspended trainer blames nobody.
            for _ in range(round(SILENCE_SECONDS / WATCH_SECONDS)):
                await asyncio.wait([question], timeout=WATCH_SECONDS)
                self._check_connection()
                if question.done():
                    break
            else:
                self._lost(f"has not answered for {SILENCE_SECONDS:g} s")
        finally:
            question.cancel()
        if question.exception() is not None:
            self._lost()
        self._membership.update(question.result())
        usable = self._membership.usable
        for future, allowed in list(self._restricted.items()):
            if allowed.isdisjoint(usable):  # Dask would keep it for those workers for ever.
                del self._restricted[future]
                self._withdrawn.add(future)
                future.release()
        async with self._looked:
            self._looked.notify_all()

    async def run(self, calls: list[bytes], deliver: Callable[[int, Outcome], None]) -> None:
        """Deliver the index and outcome of each call as it ends. Empties `calls`."""
        indices = itertools.count()

        async def finish(index: int, call: bytes, future: Future[Any]) -> None:
            deliver(index, await self._follow(call, future))

        submitted: list[Future[Any]] = []
        try:
            async with asyncio.TaskGroup() as tasks:
                for message in _messages(calls):
                    futures = await self._submit(message)
                    submitted += futures
                    for call, future in zip(message, futures, strict=True):
                        tasks.create_task(finish(next(indices), call, future))
                    await asyncio.sleep(0)
                calls.clear()
        except ExceptionGroup as errors:
            raise errors.exceptions[0] from None
        finally:
            for future in submitted:  # A task that is cancelled before it starts frees nothing.
                self._release(future)

    async def probe(self, call: bytes) -> dict[str, Outcome | Exception]:
        """Run a call on every worker, once there is one."""
        await self.look()
        await self._until(lambda: self._membership.present)
        try:
            outcomes: dict[str, Outcome | Exception] = await self._client.run(
                probe_runner(), call, on_error="return"
            )
        except OSError:
            self._lost()
        return outcomes

    def close(self) -> None:
        """Leave nothing on the scheduler."""
        if self._anchor is not None:
            self._anchor.release()
            with suppress(Exception):  # All that Dask raises for a client that is closed.
                self._client.unsubscribe_topic(self._topic)

    async def _follow(self, call: bytes, future: Future[Any]) -> Outcome:
        deaths = 0
        while True:
            try:
                worker, outcome = await self._fetch(future)
                if outcome[0] != "refused":
                    self._membership.accept()
                    return outcome
                self._membership.refuse(worker, outcome[2])
            except KilledWorker as error:
                deaths += error.allowed_failures + 1
                if deaths >= MAX_DEATHS:
                    raise ClusterError(
                        f"{self._place}: {deaths} workers died while running the same task, the "
                        f"last at {error.last_worker.address}; look for a crash or a lack of "
                        "memory in that machine's logs"
                    ) from None
            except CancelledError:
                self._check_connection()
                if future not in self._withdrawn:
                    raise ClusterError(
                        f"{self._place} dropped a task: it was restarted, or someone cancelled "
                        "the work; start the work again"
                    ) from None
            except OSError:
                self._lost()
            except Exception as error:  # A task's own exception comes in its outcome instead.
                cause = str(error).strip().partition("\n")[0]
                raise ClusterError(
                    f"{self._place} cannot run a task ({type(error).__name__}: {cause}); "
                    "install the same versions of Python and Dask on all its machines"
                ) from error
            finally:
                self._release(future)
            (future,) = await self._submit([call], priority=1)  # Its round is waiting for it.

    async def _submit(self, calls: list[bytes], priority: int = 0) -> list[Future[Any]]:
        membership = self._membership
        await self._until(lambda: not membership.refused or membership.slots)
        self._check_connection()
        if self._anchor is None:
            # Dask holds tasks in one queue for the next free thread only if their group has had
            # over twice as many tasks as there are threads; otherwise it deals them out blindly.
            # It also keeps a record of each group for good. One result that we never fetch makes
            # all our rounds a single group, which mends both.
            self._anchor = self._client.submit(int, key=next(self._keys))
            self._client.subscribe_topic(self._topic, self._take_post)
        allowed = membership.usable if membership.refused else None
        futures: list[Future[Any]] = self._client.map(
            operator.call,
            [self._runner] * len(calls),
            calls,
            key=list(itertools.islice(self._keys, len(calls))),
            pure=False,
            workers=sorted(allowed) if allowed else None,
            priority=priority,
            fifo_timeout="0 ms",
        )
        self._posted.update(dict.fromkeys(future.key for future in futures))
        if allowed:
            self._restricted.update(dict.fromkeys(futures, allowed))
        return futures

    def _take_post(self, event: tuple[float, Any]) -> None:
        _, post = event
        if isinstance(post, dict) and post.get("gphh") in self._posted:
            self._posted[post["gphh"]] = post["value"]

    async def _fetch(self, future: Future[Any]) -> tuple[str, Outcome]:
        await future.exception()  # Waits for the task's end, which its post comes before.
        if (value := self._posted[future.key]) is not None:
            return "", ("returned", value, "")
        # Dask fetches for all maps in one request, which an abandoned map must not cancel.
        fetched: tuple[str, Outcome] = await asyncio.shield(_in_background(future))
        return fetched

    def _release(self, future: Future[Any]) -> None:
        self._posted.pop(future.key, None)
        self._restricted.pop(future, None)
        self._withdrawn.discard(future)
        future.release()

    async def _until(self, condition: Callable[[], object]) -> None:
        if not condition():
            async with self._looked:
                await self._looked.wait_for(condition)

    def _check_connection(self) -> None:
        stream = self._client.scheduler_comm
        if self._client.status != "running" or stream is None or stream.comm.closed():
            self._lost()

    def _lost(self, how: str = "has closed the connection") -> NoReturn:
        raise ClusterError(
            f"{self._place} is lost: it {how}; check that its scheduler runs, then try again"
        ) from None


def _in_background(work: Awaitable[Any]) -> asyncio.Future[Any]:
    """Start work whose error asyncio will not print if nobody is left to ask for it."""
    task = asyncio.ensure_future(work)
    task.add_done_callback(lambda _: task.cancelled() or task.exception())
    return task


def _messages(calls: list[bytes]) -> Iterator[list[bytes]]:
    message: list[bytes] = []
    size = 0
    for call in calls:
        if message and (size + len(call) > MESSAGE_BYTES or len(message) == MESSAGE_TASKS):
            yield message
            message, size = [], 0
        message.append(call)
        size += len(call)
    if message:
        yield message
