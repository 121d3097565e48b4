"""A mean or pooled matrix is never averaged in with its parts."""

import json

import numpy as np
import published
import pytest

import popteach as pt
from popteach.commands.main import main
from popteach.reading.summaries import summaries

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


# Invented counts of fates and offspring, and the numbers in each stage that they came from.
STAGES = ["seedling", "juvenile", "adult"]
COUNTS = np.array(
    [
        [[0, 0, 97], [11, 35, 3], [1, 19, 31]],
        [[0, 0, 61], [37, 13, 15], [7, 14, 52]],
        [[0, 0, 170], [9, 30, 2], [5, 9, 49]],
        [[0, 0, 33], [20, 41, 9], [2, 37, 17]],
    ]
)
SIZES = np.array([[53, 71, 43], [89, 37, 97], [61, 59, 67], [47, 101, 39]])
REAL = (COUNTS / SIZES[:, None]).round(3)
LAYOUTS = ["rows", "cells", "list", "stacked", "blocks"]


def pooled(*which):
    return (COUNTS[[*which]].sum(axis=0) / SIZES[[*which]].sum(axis=0)).round(3)


def rate(matrices):
    return pytest.approx(max(abs(np.linalg.eigvals(np.mean(matrices, axis=0)))))


@pytest.fixture
def compare(tmp_path, capsys):
    def run(named, *flags, layout="rows", labels="site,year"):
        places = [(i, j) for i in range(3) for j in range(3)]
        headings = {
            "rows": ",".join(f"a{i + 1}{j + 1}" for i, j in places),
            "cells": "matA",
            "list": "from,to,value",
            "stacked": ",".join(["stage", *STAGES]),
        }
        lines = [f"{labels},{headings[layout]}"] if layout in headings else []
        for name, A in named.items():
            rows = [",".join(map(str, row)) for row in A]
            lines += {
                "rows": [",".join([name, *rows])],
                "cells": [f"{name},[{' '.join(rows).replace(',', ' ')}]"],
                "list": [f"{name},{STAGES[j]},{STAGES[i]},{A[i][j]}" for i, j in places],
                "stacked": [f"{name},{x},{row}" for x, row in zip(STAGES, rows, strict=True)],
                "blocks": [name.replace(",", " "), *rows, ""],
            }[layout]
        (tmp_path / "m.csv").write_text("\n".join(lines), "utf-8")
        assert main(["analyze", str(tmp_path / "m.csv"), *flags]) == 0
        said = capsys.readouterr().out
        return json.loads(said) if "--json" in flags else " ".join(said.split())

    return run


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "times",
    ["1 2 1-2", "1 2 1&2", "t1 t2 t1-t2", "98-99 99-00 98-00", "1 2 tous", "1 2 ", "2000 2001 "],
)
def test_periods_of_any_kind_in_any_layout(compare, times, layout):
    names = [f"{site},{x}" for site in ("hill", "bog") for x in times.split(" ")]
    matrices = [*REAL[:2], pooled(0, 1), *REAL[2:], pooled(2, 3)]
    found = compare(dict(zip(names, matrices, strict=True)), "--json", layout=layout)
    assert found["mean"]["growth_rate"] == rate(REAL) and len(found["combined"]) == 4


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("site", ["Region", "Todos", "hill; bog", "hill/bog", ""])
def test_sites_that_are_pooled_under_any_name(compare, site, layout):
    named = dict(zip(["hill,2000", "hill,2001", "bog,2000", "bog,2001"], REAL, strict=True))
    named |= {f"{site},2000": pooled(0, 2), f"{site},2001": pooled(1, 3)}
    assert compare(named, "--json", layout=layout)["mean"]["growth_rate"] == rate(REAL)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_start_and_end_years_are_not_taken_for_stages(compare, layout):
    named = {f"hill,{2000 + k},{2001 + k}": REAL[k] for k in range(3)}
    named["hill,2000,2003"] = pooled(0, 1, 2)
    found = compare(named, "--json", layout=layout, labels="site,start,end")
    assert found["mean"]["growth_rate"] == rate(REAL[:3]) and len(found["matrices"]) == 4


@pytest.mark.parametrize("names", ["burnt grazed control Durchschnitt", "A1 A2 A3 A4"])
def test_an_exact_mean_is_a_summary_whatever_it_is_called(compare, names):
    matrices = [*REAL[:3], REAL[:3].mean(axis=0).round(3)]
    found = compare(dict(zip(names.split(), matrices, strict=True)), "--json", labels="name")
    assert found["left_out"] == names.split()[3:] and found["doubtful"] is None


def test_a_column_of_yes_and_no_can_mark_the_pooled(compare):
    named = {"2000,no": REAL[0], "2001,no": REAL[1], "2002,yes": REAL[2]}
    found = compare(named, "--json", labels="year,pooled")
    assert found["mean"]["growth_rate"] == rate(REAL[:2])


@pytest.mark.parametrize("names", ["2000 2001 2002", "1 2 3", "poor normal good"])
def test_matrices_that_rise_evenly_are_all_real(compare, names):
    named = {x: REAL[0] * (0.8 + 0.1 * k) for k, x in enumerate(names.split())}
    assert compare(named, "--json", labels="name")["left_out"] == []


def test_no_real_year_is_left_out_by_coincidence():
    random = np.random.default_rng(1)
    names = [f"{site} {year}" for site in ("hill", "bog", "fen") for year in (2000, 2001, 2002)]
    for _ in range(200):
        spread = np.exp(random.normal(0, 0.16, (9, 1, 1)) + random.normal(0, 0.12, (9, 2, 2)))
        matrices = map(pt.Model, (np.array([[0, 2], [0.3, 0.6]]) * spread).round(3))
        assert summaries(dict(zip(names, matrices, strict=True))) == []


def test_matrices_that_are_numbered_past_1900_are_not_years_and_their_summaries():
    entries = np.random.default_rng(1).uniform(0.1, 0.5, (2000, 2, 2))
    assert summaries({str(k + 1): pt.Model(A) for k, A in enumerate(entries)}) == []


@pytest.mark.parametrize("name", ["both", "combined", "N+P"])
def test_a_treatment_that_sounds_like_a_summary_is_kept_and_the_mean_given_both_ways(compare, name):
    named = dict(zip(["control", "N", "P", name], REAL, strict=True))
    found = compare(named, "--json", labels="treatment")
    assert found["mean"]["growth_rate"] == rate(REAL)
    assert found["doubtful"] == {"names": [name], "with": rate(REAL), "without": rate(REAL[:3])}
    said = compare(named, labels="treatment")
    assert f"λ = {found['doubtful']['without']:.6g} without it" in said
    assert "The mean is of all 4 matrices." in said


def test_the_results_name_what_is_in_the_mean_and_the_reader_can_choose(compare):
    named = {"hill,2000": REAL[0], "hill,2001": REAL[1], "hill,all": pooled(0, 1)}
    assert "In the mean (2 of 3): 2000; 2001." in compare(named)
    found = compare(named, "--json", *(f"--matrix={x.partition(',')[2]}" for x in named))
    assert found["mean"]["growth_rate"] == rate([*named.values()])
    assert found["doubtful"]["without"] == rate(REAL[:2])


def test_python_is_warned_of_a_summary():
    with pytest.warns(UserWarning, match=r"del years\['hill pooled'\]"):
        found = pt.read_matrices(
            "\n".join(["site,year,a11,a12,a21,a22", *YEARLY, "hill,pooled" + POOLED])
        )
    assert len(found) == 5


def test_an_average_year_between_a_wet_and_a_dry_one_is_in_doubt(compare):
    named = {"dry": REAL[0] * 0.7, "average": REAL[0] * 0.9, "wet": REAL[0]}
    doubt = compare(named, "--json", labels="name")["doubtful"]
    assert doubt["names"] == ["average"] and doubt["with"] == rate([*named.values()])
