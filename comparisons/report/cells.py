"""Numbers as the text of a table's cell."""

from pymoo_eld.models.solution import DEFAULT_GAP

MISSING = "-"


def number(value: float | None, form: str) -> str:
    return MISSING if value is None else format(value, form)


def cost(value: float | None) -> str:
    """Enough decimals to show a difference of a millionth."""
    return number(value, ",.2f" if abs(value or 0) >= 1e5 else ",.4f")


def percent(gap: float | None) -> str:
    """A gap in per cent. One that is smaller than the bound's own precision is 0."""
    if gap is None:
        return MISSING
    return "0" if gap <= DEFAULT_GAP else f"{100 * gap:#.3g}".rstrip(".")


def share(count: int | None, total: int) -> str:
    return MISSING if count is None else f"{count}/{total}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
