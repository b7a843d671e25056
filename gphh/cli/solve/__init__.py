"""`gphh solve`, with a module for each problem."""

from typer import Typer

from gphh.cli.solve import diagnosis, harvest, inventory, pickup, steiner, stock

app = Typer(help="Solve a problem from the companion papers.", no_args_is_help=True)
for _command in (
    steiner.steiner,
    diagnosis.diagnosis,
    harvest.harvest,
    inventory.inventory,
    pickup.pickup,
    stock.stock,
):
    app.command()(_command)
