"""Tables as people save them: CSV, TSV and xlsx."""

from dataset_gen.formats.tables.grid import Grid
from dataset_gen.formats.tables.numbers import Numbers
from dataset_gen.formats.tables.reading import read_grid, read_grids
from dataset_gen.formats.tables.rows import Cell, Row

__all__ = ["Cell", "Grid", "Numbers", "Row", "read_grid", "read_grids"]
