"""The argument and options that say which system a command works on."""

from typing import Annotated

import typer

from pymoo_eld.models import InputError, PowerSystem, load_case

Case = Annotated[str, typer.Argument(metavar="CASE", help="A bundled name, a folder or a file.")]
Demand = Annotated[
    str | None,
    typer.Option(metavar="MW", help="Demand; a comma-separated list or a file gives a schedule."),
]
Loss = Annotated[str | None, typer.Option(metavar="FILE", help="Loss coefficients.")]
BaseMva = Annotated[
    float | None, typer.Option(help="The base, if the loss coefficients are per unit.")
]
Abc = Annotated[
    str | None,
    typer.Option(metavar="ORDER", help="What column a is: a-quadratic or a-constant."),
]
Smooth = Annotated[bool, typer.Option("--smooth", help="Drop the valve-point terms.")]


def open_case(
    case: str,
    demand: str | None,
    loss: str | None,
    base_mva: float | None,
    abc: str | None,
    smooth: bool,
) -> PowerSystem:
    """The system that a command's arguments describe."""
    try:
        hours = None if demand is None else [float(part) for part in demand.split(",")]
    except ValueError:
        raise InputError(f"--demand {demand} is not a number") from None
    system = load_case(case, demand=hours[0] if hours and len(hours) == 1 else hours)
    return system.smooth() if smooth else system
