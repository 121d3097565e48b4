"""Habits of real files that would give a wrong λ, unless they are understood or reported."""

import re

import numpy as np
import pytest
from censuses import STEADY, SURVIVED, TAGGED, WIDE, given, long_form, per_pod

import popteach as pt
from popteach.census.guess import guess
from popteach.commands.main import main
from popteach.reading.summaries import summaries

RATE = pytest.approx(1.1754, abs=5e-5)  # of wide.csv
SIZES = {"stage": "size", "fate": "next", "offspring": "young", "dead": "dead", "breaks": 2}
MEASURED = "size,next,young\n1,3,0\n1,dead,0\n3,4,2\n4,dead,0\n"


def notes(result):
    return " ".join(result.notes)


@pytest.mark.parametrize("change", [("2023", "2024"), ("dead", "gone")], ids=["gap", "no code"])
def test_a_guess_that_cannot_be_run_still_shares_the_recruits(change):
    assert guess(given("wide").replace(*change)).arguments["recruits"] == "new"


def test_flowers_that_are_counted_as_individuals_bring_a_warning():
    result = pt.estimate(given("wide"), **WIDE | {"recruits": None})
    assert "adds 12 individuals" in notes(result) and "newcomers is only 3" in notes(result)


@pytest.mark.parametrize("row", ["Total,,8,,4,,2", ",,2.7,,1,,0.5"])
@pytest.mark.parametrize("ids", [None, "tag"])
def test_a_row_of_totals_is_not_a_parent(row, ids):
    result = pt.estimate(given("wide") + row, **WIDE, id=ids)
    assert result.growth_rate == RATE and "row of totals (line 8)" in notes(result)


def test_a_restart_with_one_code_for_absent_makes_no_deaths_or_recruits():
    old = {"A,1": "adult2 adult2 dead dead", "A,2": "young adult2 dead dead"}
    old |= {f"A,{k}": "dead adult2 dead dead" for k in (6, 7, 8)}
    new = {"A,3": "dead dead adult2 dead", "A,4": "dead dead young dead"}
    result = pt.estimate(long_form(old | new | {"A,5": "dead dead dead young"}), **TAGGED)
    assert result.fates.T.tolist() == [[0, 1, 1], [0, 1, 1]] and per_pod(result, 2) == 1 / 4


@pytest.mark.parametrize("end, warned", [("dead", True), ("-", True), ("adult2", False)])
def test_a_plot_that_dies_all_at_once_brings_a_warning(end, warned):
    plants = {f"A,{k}": "adult2 adult2 adult2" for k in range(20)} | {"A,20": "young adult2 dead"}
    plants |= {f"B,{k}": f"adult2 {end} {end}" for k in range(30, 38)}
    result = pt.estimate(long_form(plants), **TAGGED, missing="dead")
    assert ("every individual in a plot" in notes(result)) == warned


@pytest.mark.parametrize("heading", ["quadrat", "Subplot", "block_no"])
@pytest.mark.parametrize("size, late", [(10, 10), (1, 0)])
def test_a_large_quadrat_that_joins_late_makes_no_recruits(heading, size, late):
    plants = {f"A,{k}": "adult2 adult2 adult2" for k in range(10, 10 + size)}
    plants |= {f"B,{k}": "- young adult2" for k in range(30, 30 + size)}
    result = pt.estimate(long_form(plants, f"{heading},tag"), **TAGGED)
    assert [result.individuals[x] for x in ("tagged late", "recruited")] == [late, size - late]


def test_a_plot_that_is_named_only_on_its_first_row():
    pasted = long_form(STEADY | {"B,4": "- - adult2 adult2", "B,5": "- - young dead"})
    for plot in "AB":
        head, first, rest = pasted.partition(f"\n{plot},")
        pasted = head + first + rest.replace(f"\n{plot},", "\n,")
    result = pt.estimate(pasted, **TAGGED)
    assert result.individuals["tagged late"] == 2 and "A blank plot is taken" in notes(result)


def test_recruits_whose_earlier_stage_is_new_or_that_are_not_used():
    pasted = "stage,fate,pods\nJ,A,0\nJ,dead,0\nA,A,6\nA,dead,2\nnew,J,\n"
    assert pt.estimate(pasted, **guess(pasted).arguments).model.tolist() == [[0, 0.5], [0.5, 0.5]]
    unused = pt.estimate(pasted.replace("new", ""), **guess(pasted).arguments | {"recruits": None})
    assert unused.individuals["recruited"] == 0 and unused.individuals["left out"] == 1


def test_records_that_never_give_a_death():
    pasted = given("survival_column").replace(",0,,", ",,,")
    assert guess(pasted).arguments["missing"] == "dead"
    result = pt.estimate(given("wide").replace("dead", ""), **WIDE | {"dead": None}, missing="dead")
    assert result.growth_rate == RATE and "Without ids" not in result.summary()
    assert "Without ids" in pt.estimate(pasted, **SURVIVED, missing="dead").summary()


@pytest.mark.parametrize(
    "row, more, why",
    [
        ("3,-999,0", {}, "line 6, next is '-999'. No other size is negative"),
        ("<1,3,0", {}, "line 6, size is '<1'. Write the size as a plain number"),
        ("", {"breaks": "2,8"}, "each limit by itself"),
        ("", {"offspring": ["young", "young"]}, "named twice"),
        ("", {"where": ["young=0", "young=2"]}, "two values of a column"),
        ("", {"where": "size=1"}, r"holds: up to 2, above 2\."),
    ],
)
def test_doubtful_sizes_and_options_are_refused(row, more, why):
    with pytest.raises(pt.ModelError, match=why):
        pt.estimate(MEASURED + row, **SIZES | more)


def test_doubtful_tags_are_reported():
    copied = pt.estimate(given("wide") + "3,adult,2,adult,0,adult,0", **WIDE)
    assert "same tag (lines 4, 8)" in notes(copied)
    padded = pt.estimate(given("newcomers").replace("1,2022", "01,2022"), **TAGGED, missing="drop")
    assert "both 1 and 01 (line 3)" in notes(padded)


def test_years_of_two_figures_across_a_century():
    pasted = given("newcomers").replace("2021", "99").replace("2022", "00")
    assert pt.estimate(pasted, **TAGGED).growth_rate == pytest.approx(0.7328, abs=5e-5)


def test_a_code_for_absent_may_fill_the_cells_for_offspring_too():
    header, *rows = given("wide").replace("dead", "").splitlines()
    rows = [",".join(cell or "absent" for cell in row.split(",")) for row in rows]
    assert pt.estimate("\n".join([header, *rows]), **WIDE | {"dead": "absent"}).growth_rate == RATE


def test_headings_that_say_little(tmp_path, capsys):
    assert guess(given("wide").replace("stage", "t")).arguments["stage"] == "t*"
    (tmp_path / "r.csv").write_text(given("wide").replace("stage", ""))
    assert main(["analyze", str(tmp_path / "r.csv")]) == 1
    assert "popteach estimate" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["hill MeanMatrix", "hill+bog 2001", "both 2001", "overall NA"])
def test_other_names_of_a_pooled_matrix(name):
    names = ["hill 2001", "hill 2002", "bog 2001", "bog 2002", name]
    assert summaries({x: pt.Model(np.full((2, 2), 0.1 + k)) for k, x in enumerate(names)}) == [name]


@pytest.mark.parametrize(
    "dates",
    [
        "15/06/2001 15/06/2002 15/06/2003 15/06/2004",
        "6/15/2001 6/15/2002 6/15/2003 6/15/2004",
        "01.11.2001 01.12.2001 01.01.2002 01.02.2002",
        "11/1/2001 12/1/2001 1/1/2002 2/1/2002",
    ],
)
def test_dates_as_a_spreadsheet_saves_them(dates):
    pasted = long_form(STEADY)
    for year, written in enumerate(dates.split(), 2001):
        pasted = pasted.replace(f",{year},", f",{written},")
    assert pt.estimate(pasted, **TAGGED).fates.T.tolist() == [[0, 1, 1], [0, 3, 1]]


@pytest.mark.parametrize("heading", ["meadow", "Locality", "study area", "area", "zone"])
def test_a_place_that_joins_late_under_another_heading(heading):
    plants = STEADY | {"B,4": "- - adult2 adult2", "B,5": "- - young dead"}
    result = pt.estimate(long_form(plants, f"{heading},tag"), **TAGGED)
    assert result.individuals["tagged late"] == 2
    unplaced = re.sub("(?m)^.*?,", "", long_form(plants))
    assert "the file needs a column 'plot'" in notes(pt.estimate(unplaced, **TAGGED))


def test_sizes_with_no_limits_or_with_an_empty_class():
    with pytest.raises(pt.ModelError, match="class 'above 9'. Choose other limits"):
        pt.estimate(MEASURED, **SIZES | {"breaks": [2, 9]})
    with pytest.raises(pt.ModelError, match="sizes run from 0.5 to 4.*breaks="):
        pt.estimate(MEASURED + "0.5,3,0", **SIZES | {"breaks": None})
