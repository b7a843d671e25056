"""Saying where bad input was found."""

from collections.abc import Iterator
from contextlib import contextmanager

from dataset_gen.files import InputError


@contextmanager
def faults_of(place: object) -> Iterator[None]:
    """Put a place, such as a path, before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
