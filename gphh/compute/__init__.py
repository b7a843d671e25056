"""Running functions on many cores with Dask. Dask is imported only when a cluster is opened."""

from gphh.compute.opening import open_pool
from gphh.compute.pool import Pool
from gphh.compute.settings import Compute
from gphh.compute.tls import write_certificates

__all__ = ["Compute", "Pool", "open_pool", "write_certificates"]
