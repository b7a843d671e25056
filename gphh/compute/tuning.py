"""Dask's settings on the clusters that we start. They never reach the caller's own process."""

# Preloads are text, so that a worker without gphh still starts and can be named.
# Dask imports each from a temporary file, and would leave its bytecode in the temporary folder.
_LEAVE_NOTHING = """
import contextlib, os
with contextlib.suppress(OSError):
    os.remove(__spec__.cached)
    os.rmdir(os.path.dirname(__spec__.cached))
"""
# Dask remembers its last 100,000 keys, in 27 MB a process; ours never come back.
_FORGET_KEYS = """
def dask_setup(server):
    from dask.utils import key_split
    from tornado.ioloop import PeriodicCallback
    PeriodicCallback(key_split.cache_clear, callback_time=10_000).start()
"""
# A worker gets its next task only when it has reported the last, so that must not be held.
_REPORT_AT_ONCE = "def dask_setup(worker): worker.batched_stream.interval = 0"

_SETTINGS = {
    # One task a thread, so that none waits behind a long one while another worker is idle.
    "scheduler.worker-saturation": 1.0,
    # A machine that is switched off says no goodbye, and holds up a whole round until then.
    "scheduler.worker-ttl": "90s",
    "scheduler.preload": [_LEAVE_NOTHING + _FORGET_KEYS],
    "worker.preload": [_LEAVE_NOTHING + each for each in (_FORGET_KEYS, _REPORT_AT_ONCE)],
    # Results are small and fetched at once: there is no memory to manage.
    "scheduler.active-memory-manager.start": False,
    # HTTP is served without TLS, so serve nothing.
    "scheduler.http.routes": [],
    "worker.http.routes": [],
    # Diagnostics that wake up as often as every millisecond, on cores that are meant for tasks.
    "worker.profile.enabled": False,
    "admin.tick.interval": "1s",
    "admin.tick.cycle": "5s",
    "admin.system-monitor.interval": "10s",
    "admin.system-monitor.disk": False,
    "admin.system-monitor.gil.enabled": False,
    "admin.low-level-log-length": 10,
    "deploy.cluster-repr-interval": "60s",
    "diagnostics.nvml": False,
}
_DASHBOARD = {
    "scheduler.http.routes": ["distributed.http.statics"],  # Its styles and pictures.
    "admin.system-monitor.interval": "1s",
}


def dask_environment(*, dashboard: bool = False) -> dict[str, str]:
    """The settings as environment variables."""
    return {
        "DASK_DISTRIBUTED__" + name.upper().replace(".", "__").replace("-", "_"): str(value)
        for name, value in (_SETTINGS | (_DASHBOARD if dashboard else {})).items()
    }
