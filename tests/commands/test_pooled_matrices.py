"""A mean or pooled matrix is never averaged in with its parts."""

import json

import published
import pytest

from popteach.commands.main import main

YEARLY = ["hill,2019,0,2,0.4,0.6", "hill,2020,0,1,0.2,0.6"]
YEARLY += ["bog,2019,0,3,0.4,0.5", "bog,2020,0,1,0.2,0.5"]
POOLED = ",0,1.8,0.36,0.6"


@pytest.fixture
def analyze(tmp_path, capsys):
    def run(rows, *flags, labels="site,year"):
        (tmp_path / "m.csv").write_text("\n".join([f"{labels},a11,a12,a21,a22", *rows]), "utf-8")
        assert main(["analyze", str(tmp_path / "m.csv"), *flags]) == 0
        return json.loads(capsys.readouterr().out) if flags else capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    "names",
    [
        *(f"hill,{x} | bog,{x}" for x in ["pooled", "Mean", "average", "ALL", "total", "overall"]),
        *(f"hill,{x}" for x in ["2019-2020", "2019–20", "2019 to 2020", "all years", "mean of 2"]),
        *("all,2019 | all,2020", "Mean,2019", "all sites,all years", "pooled,2019-2020"),
        *("hill pooled,2019", "hill,pooled | all,pooled", "overall,", "all,2019-2020"),
        *(f"hill,{x}" for x in ["global", "multi-year", "19-20", "2019+2020", "2019 and 2020"]),
    ],
)
def test_a_summary_is_left_out_however_it_is_named(analyze, names):
    extra = [name + POOLED for name in names.split(" | ")]
    found = analyze(YEARLY[:2] + extra + YEARLY[2:], "--json")
    assert found["mean"]["growth_rate"] == pytest.approx(1.05)  # λ² = 0.55 λ + 1.75 × 0.3
    assert len(found["left_out"]) == len(extra)


@pytest.mark.parametrize("usual", ["annual", ""])
@pytest.mark.parametrize("year", ["9999", ""])
def test_a_column_that_only_says_which_are_pooled(analyze, usual, year):
    rows = [row.replace(",0,", f",{usual},0,") for row in YEARLY]
    rows.insert(2, f"hill,{year},pooled{POOLED}")
    found = analyze(rows, "--json", labels="site,year,kind")
    assert found["mean"]["growth_rate"] == pytest.approx(1.05)


def test_a_place_called_mean_creek_is_kept_and_that_is_said(analyze):
    rows = [x.replace("hill", "Mean Creek").replace("bog", "Bear Creek") for x in YEARLY]
    rows.append("Mean Creek,pooled" + POOLED)
    assert analyze(rows, "--json")["mean"]["growth_rate"] == pytest.approx(1.05)
    said = " ".join(analyze(rows).split())
    assert "Kept: Mean Creek 2019; Mean Creek 2020." in said
    assert "Left out: Mean Creek pooled." in said


@pytest.mark.parametrize(
    "times",
    [
        "2019-2020 2020-2021 2021-2022",
        "1998-99 1999-00 2000-01",
        "2004-06 2005-06 2006-06",
        "2003-06 2003-07 2003-08",
        "2003-06-01 2004-06-01 2005-06-01",
    ],
)
def test_steps_that_are_named_by_their_dates_are_all_kept(analyze, times):
    assert analyze([f"hill,{x}{POOLED}" for x in times.split()], "--json")["left_out"] == []


def test_the_monkeyflowers(capsys):
    if not (file := published.FOLDER.parent / "field/monkeyflower.csv").exists():
        pytest.skip("needs the files in ../shared/field")
    assert main(["analyze", str(file), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["mean"]["growth_rate"] == pytest.approx(1.086863, abs=1e-6)
    assert len(found["left_out"]) == 8


@pytest.mark.parametrize("name", ["hill,", "hill,NA", "bog,", ",", ",2019", "NA,2019"])
def test_a_summary_with_no_year_or_no_site_is_left_out(analyze, name):
    found = analyze([*YEARLY, name + ",0,2.4,0.4,0.55"], "--json")
    assert found["mean"]["growth_rate"] == pytest.approx(1.05) and len(found["left_out"]) == 1


def test_a_summary_with_no_year_among_matrices_one_under_another(tmp_path, capsys):
    rows = [row.split(",") for row in [*YEARLY, "hill," + POOLED]]
    rows = [",".join([*x[:2], s, *x[k : k + 2]]) for x in rows for s, k in [("a", 2), ("b", 4)]]
    (tmp_path / "m.csv").write_text("\n".join(["site,year,stage,a,b", *rows]))
    assert main(["analyze", str(tmp_path / "m.csv"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["mean"]["growth_rate"] == pytest.approx(1.05) and found["left_out"] == ["hill NA"]


def test_a_matrix_with_no_year_that_is_unlike_the_others_is_kept(analyze):
    assert analyze([*YEARLY, "hill,burnt,0,5,0.1,0.6"], "--json")["left_out"] == []


def test_a_pooled_row_does_not_take_the_year_above_it(analyze):
    assert analyze([*YEARLY, "all sites," + POOLED], "--json")["left_out"] == ["all sites NA"]


def test_a_year_that_is_written_only_once_is_still_filled_in(analyze):
    names = ["2019,hill", ",bog", "2020,hill", ",bog", "2021,bog"]
    found = analyze([x + POOLED for x in names], "--json", labels="year,site")
    assert "2020 bog" in found["growth_rates"] and found["left_out"] == []


def test_a_span_whose_first_and_last_years_have_a_column_each(analyze):
    rows = [x.replace("2020", "2020,2021").replace("2019", "2019,2020") for x in YEARLY]
    found = analyze([*rows, "hill,2019,2021" + POOLED], "--json", labels="site,start,end")
    assert found["mean"]["growth_rate"] == pytest.approx(1.05)
