"""`gphh solve`, with a module for each problem."""

from typer import Typer

from gphh.cli.solve import pickup, stock

app = Typer(help="Solve a problem from the companion papers.", no_args_is_help=True)
for _command in (pickup.pickup, stock.stock):
    app.command()(_command)
