"""The field's benchmark formats."""

from dataset_gen.formats.instances.reading import read_instance
from dataset_gen.formats.instances.routes import read_routes

__all__ = ["read_instance", "read_routes"]
