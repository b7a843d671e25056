"""The script of a Slurm or PBS job, built on dask-jobqueue's."""

import shlex
from pathlib import Path

from gphh._support.errors import InputError
from gphh.compute.addresses import LOOPBACK, is_loopback
from gphh.compute.profiles import QueueProfile
from gphh.compute.tls import tls_options
from gphh.compute.tuning import dask_environment

_GOLDEN_RATIO = 0.618034


def lifetime_seconds(walltime_seconds: int, number: int) -> int:
    """How long the workers of the job with that number live: 75% to 95% of the wall time.

    Jobs that start together must not end together. But the workers of one job do, or its cores
    would idle until the last had gone. Steps of the golden ratio spread any count of jobs evenly.
    """
    latest = min(0.95 * walltime_seconds, walltime_seconds - 60)  # The queue's clock starts first.
    earliest = 0.75 * walltime_seconds
    return int(latest - (latest - earliest) * (number * _GOLDEN_RATIO % 1))


def job_script(
    profile: QueueProfile, *, name: str, number: int, scheduler: str, tls: Path | None
) -> str:
    """The script for one job, with a single-threaded worker on each core."""
    try:
        from dask_jobqueue.pbs import PBSJob
        from dask_jobqueue.slurm import SLURMJob
    except ImportError:
        raise InputError(
            f"the {profile.kind} profile needs dask-jobqueue; install gphh's extra `jobqueue`, "
            "or run `pip install dask-jobqueue`"
        ) from None

    arguments = ["--lifetime", f"{lifetime_seconds(profile.walltime_seconds, number)}s"]
    arguments += ["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    arguments += ["--memory-limit", "0"]  # The queue enforces it; Dask's watch only costs time.
    if profile.host is not None and is_loopback(profile.host):
        arguments += ["--host", LOOPBACK]  # Dask would listen on every network.
    if tls is not None:
        arguments += tls_options(tls)
    job = (SLURMJob if profile.kind == "slurm" else PBSJob)(
        # dask-jobqueue joins these with spaces and quotes nothing.
        scheduler=shlex.quote(scheduler),
        python=shlex.quote(profile.python),
        worker_extra_args=list(map(shlex.quote, arguments)),
        name=f"{name}-{number}",
        job_name=name,
        cores=profile.cores,
        processes=profile.cores,
        memory=profile.memory,
        walltime=profile.walltime,
        queue=profile.queue,
        account=profile.account,
        interface=profile.interface,
        protocol="tls" if tls else "tcp",
        death_timeout=120,
        job_extra_directives=profile.directives,
        job_script_prologue=[*profile.setup, *_environment(profile)],
    )
    return str(job.job_script())


def _environment(profile: QueueProfile) -> list[str]:
    cache = shlex.quote(profile.cache) if profile.cache else '"$scratch/cache"'
    return [
        # A new private folder: a fixed name in /tmp would let others plant compiled code.
        'scratch=$(mktemp -d "${TMPDIR:-/tmp}/gphh.XXXXXXXX") || exit',
        "trap 'rm -rf \"$scratch\"' EXIT",
        f'export GPHH_CACHE_DIR={cache} DASK_TEMPORARY_DIRECTORY="$scratch"',
        *(f"export {name}={shlex.quote(value)}" for name, value in dask_environment().items()),
    ]
