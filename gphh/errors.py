"""The errors that end a command with one message and no traceback."""

from dataset_gen.files import InputError

__all__ = ["ClusterError", "InputError"]


class ClusterError(RuntimeError):
    """The cluster cannot do the work: it is out of reach, has no workers, or runs other code."""
