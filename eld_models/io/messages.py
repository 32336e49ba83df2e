"""The wording that notes and errors share."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ..errors import InputError, InputNote

_LONGEST_QUOTE = 60
_LONGEST_LISTING = 8


def note(message: str) -> None:
    warnings.warn(message, InputNote, stacklevel=2)


def quoted(cell: object) -> str:
    text = str(cell)
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def listing(items: Iterable[object]) -> str:
    """The first few items, and how many more there are."""
    texts = [str(item) for item in items]
    more = len(texts) - _LONGEST_LISTING
    return ", ".join(texts[:_LONGEST_LISTING]) + (f" and {more:,} more" if more > 0 else "")


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put `place` before the message of an error that does not know where it arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
