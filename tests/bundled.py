"""The bundled cases, their recorded optima and the published dispatches."""

import csv
from importlib.resources import files

SINGLE_HOUR = [
    "eld3",
    "eld6",
    "eld10_multifuel",
    "eld13",
    "eld13_loss",
    "eld15",
    "eld40",
    "eld40_loss",
    "eld140",
    "eld140_full",
    "eld160",
    "eed6",
    "eed10",
    "eed40",
]


def _rows(path):
    return list(csv.DictReader((files("pymoo_eld.data") / path).read_text().splitlines()))


OPTIMA = [
    (row["case"], float(row["demand_mw"]), row["smooth"] == "yes", float(row["optimum"]))
    for row in _rows("optima.csv")
]


def optimum(case):
    """At the case's own demand, which comes first."""
    return next(cost for name, _, smooth, cost in OPTIMA if name == case and not smooth)


def published(case, method):
    return [float(row[method]) for row in _rows(f"cases/{case}/published.csv")]
