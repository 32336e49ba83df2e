"""The sizes past which a file is refused. Those of a system are in `models.limits`."""

from ..errors import InputError

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 10_000_000
# A worksheet's own limits.
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CELL_CHARACTERS = 32_767
ROWS_SEARCHED_FOR_HEADER = 100


def require_within(source: object, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{source}: more than the limit of {limit:,} {what}")
