"""`gphh cluster`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Typer

from gphh.cli.options import (
    with_compute,
)
from gphh.cli.terminal import plain, print_table, say

if TYPE_CHECKING:
    from gphh import Compute


app = Typer(help="Check a cluster, or make its certificates.", no_args_is_help=True)


@app.command()
@with_compute
def check(compute: Compute) -> None:
    """Report each worker's version, speed and agreement on a known result."""
    import gphh

    checks = gphh.check_cluster(compute)
    rows = [
        (
            each.worker,
            each.version,
            each.fingerprint,
            each.same_code,
            each.agrees,
            f"{each.simulations_a_second:,.0f}",
        )
        for each in checks
    ]
    print_table(("worker", "version", "fingerprint", "same code", "agrees", "sims/s"), rows, text=3)
    for each in checks:
        if each.error:
            say(f"{each.worker}: {each.error}")
    if not all(each.same_code and each.agrees for each in checks):
        say("gphh: some workers differ; install this version of gphh and its packages on them")
        raise Exit(1)


@app.command()
def certificates(folder: Annotated[Path, Argument(metavar="DIR", help="A new folder.")]) -> None:
    """Write TLS certificates for a scheduler and workers that you start yourself."""
    import gphh

    gphh.write_certificates(folder)
    print(f"Wrote ca.pem, cert.pem and key.pem to {plain(str(folder))}")
