"""Dispatch files: the columns `unit,p_mw`, and `hour` for a schedule."""

import csv
import io
import json
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..system import PowerSystem
from .atomic import require_writable, write_text
from .safe_text import csv_text, from_csv_text


def require_dispatch_path(path: str | Path) -> None:
    require_writable(path)


def write_dispatch(path: str | Path, system: PowerSystem, dispatch: ArrayLike) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["unit", "p_mw", "hour"][: 2 + system.is_schedule])
    for hour, row in enumerate(np.reshape(dispatch, (-1, system.n_units)).tolist(), 1):
        for unit, output in zip(system.units, row, strict=True):
            writer.writerow([csv_text(unit), output, hour][: 2 + system.is_schedule])
    write_text(path, text.getvalue())


def read_dispatch(path: str | Path, system: PowerSystem) -> Floats:
    text = Path(path).read_text(encoding="utf-8")
    if Path(path).suffix == ".json":
        return np.array(json.loads(text)["dispatch"], dtype=float)
    outputs = np.full((len(system.demands), system.n_units), np.nan)
    for row in csv.DictReader(io.StringIO(text)):
        unit = system.units.index(from_csv_text(row["unit"]))
        outputs[int(row.get("hour", 1)) - 1, unit] = float(row["p_mw"])
    return outputs.reshape(system.shape)
