"""From the user's choice to a working pool."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING

from gphh.compute.addresses import LOOPBACK, join_address, scheduler_address
from gphh.compute.pool import InlinePool, Pool
from gphh.compute.settings import Compute
from gphh.compute.tls import Credentials

if TYPE_CHECKING:
    from gphh.compute.connection import Endpoint


@contextmanager
def open_pool(
    compute: Compute,
    *,
    fingerprint: Callable[[], str],
    warm_up: Callable[[], None],
    notify: Callable[[str], None],
    inline: bool = False,
) -> Iterator[Pool]:
    """A pool of workers. Whatever is started for it ends with the `with` block.

    Args:
        compute: Where work runs.
        fingerprint: Identifies the code. It is called here and before every task on its worker,
            so it must be importable there, and should cache its answer.
        warm_up: Called here before local workers start, to fill the cache that they share.
        notify: Shows a line about waiting, or about lost or refused workers. It is called from
            background threads.
        inline: Run in the calling thread, unless a scheduler, cluster or client is named.
    """
    if inline and compute.is_local:
        yield InlinePool()
        return
    with ExitStack() as stack:
        if compute.client is not None:
            client, place, advice = compute.client, "your Client's cluster", _start_workers
        else:
            endpoint = stack.enter_context(_endpoint(compute, warm_up, notify))
            from gphh.compute.connection import connect

            client = stack.enter_context(connect(endpoint))
            place, advice = endpoint.place, endpoint.advice
        from gphh.compute.dask_pool import DaskPool

        pool = DaskPool(
            client,
            place=place,
            advice=advice,
            wait=compute.wait,
            fingerprint=fingerprint,
            notify=notify,
        )
        yield stack.enter_context(closing(pool))


@contextmanager
def _endpoint(
    compute: Compute, warm_up: Callable[[], None], notify: Callable[[str], None]
) -> Iterator[Endpoint]:
    credentials = Credentials.read(compute.tls) if compute.tls else None
    if compute.scheduler is not None:
        from gphh.compute.connection import Endpoint

        address = scheduler_address(
            compute.scheduler, tls=credentials is not None, insecure=compute.insecure
        )
        yield Endpoint(address, credentials, f"the cluster at {address}", _start_workers)
    elif compute.cluster is not None:
        from gphh.compute.launch import launch

        if credentials is None and not compute.insecure:
            credentials = Credentials.generate()
        with launch(compute.cluster, credentials, notify) as endpoint:
            yield endpoint
    else:
        warm_up()
        with _local_cluster(compute.workers) as endpoint:
            yield endpoint


@contextmanager
def _local_cluster(workers: int | None) -> Iterator[Endpoint]:
    from gphh.compute.process import local_node

    place = "the local cluster"
    orders = {"role": "local", "workers": workers and int(workers), "tls": None}
    with local_node(place, orders) as node:
        from gphh.compute.connection import Endpoint  # Imports Dask while the node does.

        address = join_address(LOOPBACK, int(node.answer()), tls=False)
        yield Endpoint(
            address, None, place, lambda: f"mend what it reported last ({node.last_words()})"
        )


def _start_workers() -> str:
    return "start some with `dask worker`"
