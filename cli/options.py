"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Seed = Annotated[int | None, typer.Option(help="Random seed. By default a new one, printed.")]
Plot = Annotated[Path | None, typer.Option(help="Draw the result to a .png, .pdf or .svg file.")]
