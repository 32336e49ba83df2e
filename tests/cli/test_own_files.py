"""The commands on a user's own files."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from pymoo_eld.cli.app import app

# At 300 MW the optimum is 200 and 100 MW, for 3,600 $/h plus the two constants.
TABLE = "Unit;Pmin (MW);Pmax (MW);a;b;c;Owner\nA;0;400;0,01;10;500;us\nB;0;400;0,02;10;400;them\n"


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("units.csv").write_text(TABLE, encoding="utf-16")


def eld(command):
    return CliRunner().invoke(app, command.split())


def test_notes_go_to_standard_error_and_leave_the_json_whole():
    result = eld("solve units.csv --demand 300 --json")
    assert json.loads(result.stdout)["cost"] == pytest.approx(4500)
    assert "a-quadratic" in result.stderr
    assert "ignored column 'Owner'" in result.stderr


@pytest.mark.parametrize("name", ["d.csv", "d.tsv", "d.txt", "d.xlsx", "d.json"])
@pytest.mark.parametrize(("demand", "cost"), [("300", 4500), ("300,300,300", 13500)])
def test_a_saved_dispatch_passes_the_check(name, demand, cost):
    assert eld(f"solve units.csv --demand {demand} --out {name}").exit_code == 0
    result = eld(f"check units.csv {name} --demand {demand} --json")
    assert result.exit_code == 0
    assert json.loads(result.stdout)["cost"] == pytest.approx(cost)


def test_a_per_unit_loss_is_refused_until_its_base_is_given():
    Path("b.txt").write_text("0.01 0\n0 0.01\n")
    refused = eld("solve units.csv --demand 300 --loss b.txt")
    assert refused.exit_code == 2
    assert "--base-mva 100" in refused.stderr
    answer = json.loads(
        eld("solve units.csv --demand 300 --loss b.txt --base-mva 100 --json").stdout
    )
    assert answer["loss"] == pytest.approx(sum(1e-4 * output**2 for output in answer["dispatch"]))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve units.csv", "add --demand"),
        ("solve eld6 --demand 1,263", "one number or several hours"),
        ("solve units.csv --demand 300 --abc cba", "a-quadratic or a-constant"),
        ("solve units.csv --demand 300 --loss absent.csv", "cannot read absent.csv"),
        ("solve absent.xlsx", "no such file"),
        ("check eld3 units.csv", "no header of a dispatch table"),
    ],
)
def test_a_mistake_exits_2_with_a_message(command, message):
    result = eld(command)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_names_stay_text_on_the_terminal():
    Path("units.csv").write_text(TABLE.replace("A;", "[red]=1+1[/x];").replace("B;", "\x1b[2J;"))
    shown = eld("solve units.csv --demand 300").stdout
    assert "[red]=1+1[/x]" in shown
    assert "\\x1b[2J" in shown
    refused = eld("check units.csv units.csv --demand 300").stderr
    assert "\x1b" not in shown + refused
