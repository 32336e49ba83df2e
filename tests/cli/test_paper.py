import pandas as pd
from typer.testing import CliRunner

from pymoo_eld.cli.app import app
from pymoo_eld.comparisons.paper import experiment


def eld(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def _table(path, units):
    rows = "".join(f"{unit},0,1000,0,10,0\n" for unit in range(1, units + 1))
    path.write_text(f"unit,p_min,p_max,c0,c1,c2\n{rows}")
    return path


def test_the_rerun_stands_beside_the_claims(tmp_path, monkeypatch):
    monkeypatch.setattr(experiment, "DEFAULT_EVALS", 300)
    done = eld("paper", "--trials", 1, "--jobs", 1, "--out", tmp_path)
    assert done.exit_code == 0, done.output

    summary = pd.read_csv(tmp_path / "summary.csv").set_index(["case", "method"])
    assert summary["feasible"].tolist() == [1] * 16
    assert summary.loc["eld160", "repair"].to_dict() == {
        "gwo": "plain",
        "rlgwo": "plain",
        "rlgwo (phi=0)": "plain",
        "rlgwo+": "valve",
    }
    # With no stagnant move, RLGWO is GWO.
    literal, gwo = (summary.xs(name, level="method") for name in ("rlgwo (phi=0)", "gwo"))
    assert literal["replacements"].tolist() == [0] * 4
    assert literal["best"].equals(gwo["best"])
    assert len(pd.read_csv(tmp_path / "claims.csv")) == 7 + 7 + 5 + 2 + 5
    assert len(pd.read_csv(tmp_path / "audit.csv")) == 14

    files = [(tmp_path / name).read_text() for name in ("tables.md", "tables.tex", "report.html")]
    for text in (done.stdout, *files):
        assert "measured, plain repair" in text
        assert "measured, valve repair" in text
        assert "6.24 MW short" in text
        assert "197,952.62" in text
        assert "Not run: its unit table is not public" in text
    assert "| RLGWO | claimed, best below the bound | 9,914.7123 | 9,915.579 |" in files[0]

    mixed = eld("compare", "eld3", "--evals", 300, "--out", tmp_path)
    assert mixed.exit_code == 2
    assert "it has repair plain and valve" in mixed.stderr


def test_the_110_units_run_on_the_users_table(tmp_path, monkeypatch):
    monkeypatch.setattr(experiment, "DEFAULT_EVALS", 100)
    monkeypatch.setattr(experiment, "CASES", ("eld110",))
    table, out = _table(tmp_path / "mine.csv", 110), tmp_path / "out"
    done = eld("paper", "--trials", 1, "--jobs", 1, "--out", out, "--eld110", table)
    assert done.exit_code == 0, done.output
    # At 10 $/MWh any 15,000 MW cost 150,000 $/h.
    assert pd.read_csv(out / "summary.csv").query("case == 'eld110'")["hits"].tolist() == [1] * 4
    assert (
        "Proven optimum: 150,000.00, which rests on the unit table that you supplied" in done.stdout
    )


def test_a_table_of_another_size_is_refused(tmp_path):
    done = eld("paper", "--eld110", _table(tmp_path / "mine.csv", 109), "--out", tmp_path / "out")
    assert done.exit_code == 2
    assert "109 units, not 110" in done.stderr


def test_the_audit_alone_writes_nothing(tmp_path):
    done = eld("paper", "--audit-only", "--out", tmp_path / "out")
    assert done.exit_code == 0
    assert "0.12 MW short" in done.stdout
    assert "The paper prints no cost or loss coefficients" in done.stdout
    assert not (tmp_path / "out").exists()
