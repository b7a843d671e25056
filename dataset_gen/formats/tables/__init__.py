"""Tables as people save them: CSV, TSV and xlsx."""

from dataset_gen.formats.tables.grid import Cell, Grid, Row
from dataset_gen.formats.tables.numbers import Numbers
from dataset_gen.formats.tables.reading import read_grid, read_grids

__all__ = ["Cell", "Grid", "Numbers", "Row", "read_grid", "read_grids"]
