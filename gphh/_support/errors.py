"""The errors that end a command with one message and no traceback."""

from dataset_gen.files import InputError

__all__ = ["ClusterError", "InputError", "NewerFormatError", "ProblemError"]


class NewerFormatError(InputError):
    """A file that is not damaged, but was written by a later release."""


class ProblemError(InputError):
    """A fault in the user's own code. A run can go on once it is mended."""


class ClusterError(RuntimeError):
    """The cluster cannot do the work: it is out of reach, has no workers, or runs other code."""
