"""The errors that end a command with one message and no traceback."""

from dataset_gen.files import InputError

__all__ = ["ClusterError", "InputError", "NewerFormatError"]


class NewerFormatError(InputError):
    """A file that is not damaged, but was written by a later release."""


class ClusterError(RuntimeError):
    """The cluster cannot do the work: it is out of reach, has no workers, or runs other code."""
