"""`gphh solve`, with a module for each problem."""

from typer import Typer

app = Typer(help="Solve a problem from the companion papers.", no_args_is_help=True)
