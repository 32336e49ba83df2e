"""The argument and options that say which system a command works on."""

from typing import Annotated

import typer

from pymoo_eld.models import PowerSystem, load_case

Case = Annotated[
    str,
    typer.Argument(
        metavar="CASE",
        help="A bundled name, a case folder, or a .csv, .tsv, .txt, .xlsx, .json or MATPOWER file.",
    ),
]
Demand = Annotated[
    str | None,
    typer.Option(metavar="MW", help="Demand; a comma-separated list or a file gives a schedule."),
]
Loss = Annotated[
    str | None, typer.Option(metavar="FILE", help="Loss coefficients: B, then any B0 and B00.")
]
BaseMva = Annotated[
    float | None,
    typer.Option(metavar="MVA", help="The base, if the loss coefficients are per unit."),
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
    system = load_case(case, demand=demand, loss=loss, base_mva=base_mva, abc=abc)
    return system.smooth() if smooth else system
