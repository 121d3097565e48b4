"""`popteach analyze`, and its reports."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import popteach as pt
from popteach import datasets, plots, reports
from popteach.commands.main import main
from popteach.maths.support.tables import Table

INPUTS = Path(__file__).parents[1] / "inputs"
ODD_NAMES = ["<b>bold</b>", "=1+1", "$x^$ & co"]


def test_json_gives_null_and_a_reason(tmp_path, capsys):
    assert main(["analyze", str(INPUTS / "worksheet.xlsx"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["growth_rate"] == pytest.approx(0.951581737) and found["stages"][4] == "Adults"
    assert found["elasticity"][4][4] == pytest.approx(0.27964, abs=5e-6)
    (tmp_path / "m.csv").write_text("1,0\n0,1")
    assert main(["analyze", str(tmp_path / "m.csv"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["growth_rate"] == 1 and found["sensitivity"] is None
    assert "repeated" in found["undefined"]["sensitivity"]


def test_the_summary_prints_in_an_old_windows_terminal():
    command = [sys.executable, "-m", "popteach", "analyze", INPUTS / "semicolon_cp1252.csv"]
    environment = {**os.environ, "PYTHONIOENCODING": "cp437"}
    text = subprocess.check_output(command, env=environment).decode("cp437")
    assert "lambda = 1.119: grows 11.9 % a step" in text and "Plântula -> Jovem" in text


@pytest.mark.parametrize("name", ["missing_value.csv", "absent.csv", "."])
def test_bad_input_gives_one_line_and_no_file(name, tmp_path, capsys):
    assert main(["analyze", str(INPUTS / name), "--report", str(tmp_path / "out.html")]) == 1
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.count("\n") == 1 and not [*tmp_path.iterdir()]


def test_names_stay_text_in_a_workbook(tmp_path):
    pt.write_report(pt.Model(datasets.cactus(), ODD_NAMES), tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert book["Elasticity"]["D4"].value == pytest.approx(0.54864, abs=5e-6)
    again = pt.read_matrix(tmp_path / "out.xlsx", sheet="Matrix")
    assert list(again.stages) == ODD_NAMES and (again.matrix == datasets.cactus().matrix).all()


def test_names_stay_text_in_a_page_that_stands_alone(tmp_path, browser):
    pt.write_report(pt.Model(datasets.cactus(), ODD_NAMES), tmp_path / "out.html")
    page = browser.new_page()
    page.goto((tmp_path / "out.html").as_uri())
    assert all(name in page.inner_text("main") for name in ODD_NAMES)
    assert page.locator("b").count() == 0
    shown = page.evaluate("[...document.images].map(i => i.naturalWidth > 0 && i.src.slice(0, 5))")
    assert shown == ["data:"] * 5
    page.close()


@pytest.mark.parametrize(
    "matrix", [[[0.9]], np.eye(2), [[0, 0], [0.5, 0]], np.full((40, 40), 0.03)]
)
@pytest.mark.parametrize("suffix", ["html", "xlsx"])
def test_awkward_models_are_reported(matrix, suffix, tmp_path):
    pt.write_report(matrix, tmp_path / f"out.{suffix}")
    assert (tmp_path / f"out.{suffix}").stat().st_size > 1000


def test_a_report_replaces_nothing_unasked(tmp_path):
    mine = tmp_path / "mine.xlsx"
    mine.write_bytes(original := (INPUTS / "worksheet.xlsx").read_bytes())
    assert main(["analyze", str(INPUTS / "bare.csv"), "--report", str(mine)]) == 1
    assert main(["analyze", str(mine), "--report", str(mine), "--overwrite"]) == 1
    assert mine.read_bytes() == original
    assert main(["analyze", str(INPUTS / "bare.csv"), "--report", str(mine), "--overwrite"]) == 0
    assert mine.read_bytes() != original


def test_a_section_is_in_every_form_of_a_report(tmp_path):
    table = Table([[3, "=1+1"]], ["<b>"], ["Seen", "Note"], "Counts")
    extra = [reports.Section("Census", ["A & B", table], lambda: [("Blank", plots.axes())])]
    assert "Census\nA & B\n\nCounts" in reports.summary(datasets.oak(), extra)
    for name in ("out.html", "out.xlsx"):
        pt.write_report(datasets.oak(), tmp_path / name, sections=extra)
    html = (tmp_path / "out.html").read_text("utf-8")
    assert "A &amp; B" in html and 'alt="Blank"' in html and "<b>" not in html
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["Census"]
    assert [(c.value, c.data_type) for c in sheet[4]] == [("<b>", "s"), (3, "n"), ("=1+1", "s")]


YEARS = "year,a11,a12,a21,a22\n2018,0,1.8,0.35,0.6\n2019,0,0,0.3,0.65\n2020,0,2.1,0.4,5.5\n"


@pytest.fixture
def analyze(tmp_path, capsys):
    def run(text, *options, status=0):
        (file := tmp_path / "m.csv").write_text(text)
        assert main(["analyze", str(file), *map(str, options)]) == status
        printed = capsys.readouterr()
        words = printed.err if status else printed.out
        return json.loads(words) if "--json" in options else " ".join(words.split())

    return run


def two_stage_rate(births, growth, stasis):
    return pytest.approx(stasis / 2 + (stasis**2 / 4 + births * growth) ** 0.5)


def test_several_matrices_are_compared_and_averaged(analyze):
    found = analyze(YEARS, "--json")
    assert found["growth_rates"] == {
        "2018": two_stage_rate(1.8, 0.35, 0.6),
        "2019": two_stage_rate(0, 0.3, 0.65),
        "2020": two_stage_rate(2.1, 0.4, 5.5),
    }
    assert found["mean"]["growth_rate"] == two_stage_rate(1.3, 0.35, 2.25)
    assert found["stochastic"] is None
    assert analyze(YEARS, "--json", "--matrix", "2018") == found["matrices"]["2018"]
    text = analyze(YEARS)
    assert "2018 1.14853 14.9" in text and "Check 2020: Survival is above 1" in text
    assert "year" not in text and "% a year" in analyze(YEARS, "--step", "1 year")


def test_the_stochastic_rate_of_matrices_that_are_multiples_of_one(analyze):
    # With λ = 1 for the first, each step's growth is 1 or 1/4: log λs = -log 2, with that spread.
    text = "year,a11,a12,a21,a22\n2018,0,1,0.4,0.6\n2019,0,0.25,0.1,0.15\n"
    found = analyze(text, "--stochastic", "--json")["stochastic"]
    error = np.log(2) / found["steps"] ** 0.5
    assert found["log_growth_rate"] == pytest.approx(-np.log(2), abs=4 * error)
    assert found["standard_error"] == pytest.approx(error, rel=0.4)
    printed = analyze(text, "--stochastic")
    assert f"{found['log_growth_rate']:.5f} ±" in printed and "equally likely" in printed
    assert analyze(text, "--stochastic", "--seed", 2) != printed
    with_mean = analyze(text + "Mean,0,0.625,0.25,0.375\n", "--stochastic", "--json")
    assert (with_mean["stochastic"], with_mean["left_out"]) == (found, ["Mean"])


def test_births_are_declared_for_one_matrix_or_for_all(analyze):
    deer = ",f,doe,m,buck\nf,0,0.45,0,0\ndoe,0.6,0.88,0,0\nm,0,0.45,0,0\nbuck,0,0,0.5,0.75\n"
    assert "--births" in analyze(deer, "--json")["advice"][0]
    text = analyze(deer, "--births", "f", "--births", "doe to m = 0.4")
    assert "Counted as births: doe → f; doe → m (0.4 of 0.45)." in text
    assert analyze(deer, "--births", "f, m", "--json")["advice"] == []
    found = analyze(YEARS, "--births", "2 to 1", "--json")  # which is 0 in one year
    assert found["mean"]["births"][0] == pytest.approx([0, 1.3])


@pytest.mark.parametrize(
    "options, words",
    [
        (["--matrix", "1999"], "'2018', '2019', '2020'"),
        (["--matrix", "2018", "--stochastic"], "only one"),
        (["--stochastic", "--seed", "-1"], "--seed must be"),
        (["--births", "1 to 2 = 0.1", "--births", "1 to 2 = 0.05"], "contradicts “1 to 2 = 0.1”"),
        (["--births", "1 to 1"], "holds no births"),
        (["--births", "2 to 1 = 1"], "In matrix '2019'"),
    ],
)
def test_bad_options_are_refused(analyze, options, words):
    assert words in analyze(YEARS, *options, status=1)


@pytest.mark.parametrize("more, mean", [("", True), ("\nC\n0,0,6\n0.5,0,0\n0,0.5,0.1\n", False)])
def test_a_comparison_is_reported_with_or_without_a_mean(analyze, tmp_path, more, mean):
    text = "<b>A\n0,1.8\n0.35,0.6\n\nB\n0,0\n0.3,0\n" + more
    assert (analyze(text, "--json")["mean"] is not None) == mean
    for name in ("out.html", "out.xlsx"):
        assert ("cannot be combined" in analyze(text, "--report", tmp_path / name)) != mean
    html = (tmp_path / "out.html").read_text("utf-8")
    assert "&lt;b&gt;A" in html and "<b>" not in html and ("Their mean" in html) == mean
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["Each matrix"]
    assert sheet["B2"].value == two_stage_rate(1.8, 0.35, 0.6)
