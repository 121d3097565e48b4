"""Simulated censuses in several layouts, against a growth rate that is counted from the truth."""

import csv
import io
import re

import numpy as np
import pytest
from censuses import STEADY, TAGGED, WIDE, given, long_form

import popteach as pt
from popteach.census.guess import guess

STAGES = ["seedling", "juvenile", "adult"]
MOVES = [[0.1, 0.4, 0, 0.5], [0, 0.5, 0.3, 0.2], [0, 0.1, 0.8, 0.1]]
SIZES = {"seedling": 1.5, "juvenile": 5.5, "adult": 20.5}
YEARS = range(2018, 2022)


def simulated(seed, size=100, start=2018):
    """For each plant, its stage in each year. Every adult has 5 pods."""
    rng = np.random.default_rng(seed)
    plants = [{start: STAGES[k % 3]} for k in range(size)]
    for year in range(start, YEARS[-1]):
        living = [x for x in plants if x.get(year) in STAGES]
        for plant in living:
            plant[year + 1] = str(rng.choice([*STAGES, "dead"], p=MOVES[STAGES.index(plant[year])]))
        born = rng.poisson(0.75 * sum(x[year] == "adult" for x in living))
        plants += [{year + 1: "seedling"} for _ in range(born)]
    return plants


FIRST, LATE = simulated(1), simulated(2, 45, 2020)


def rate(plants, recruits):
    counts = np.zeros((4, 3))
    for plant in plants:
        for year in [*plant][:-1]:
            counts[[*STAGES, "dead"].index(plant[year + 1]), STAGES.index(plant[year])] += 1
    counts[0, 2] += recruits
    totals = counts.sum(axis=0) - [0, 0, recruits]
    return pytest.approx(abs(np.linalg.eigvals(counts[:3] / totals)).max())


RATE = rate(FIRST, len(FIRST) - 100)
BOTH = rate(FIRST + LATE, len(FIRST + LATE) - 145)


def saved(layout, plants, labels, heading="zone"):
    """Each plant has a label, in a column with that heading."""
    rows = []
    for tag, (plant, label) in enumerate(zip(plants, labels, strict=True)):
        pods = {year: 5 * (stage == "adult") for year, stage in plant.items()}
        who = {heading: label, "tag": tag}
        if layout == "wide":
            rows.append(who | {f"stage{x}": plant.get(x) for x in YEARS})
            rows[-1] |= {f"pods{x}": pods.get(x) for x in YEARS}
            continue
        for x in plant if layout == "long" else range(max(min(plant) - 1, 2018), max(plant)):
            rows.append(who | {"year": x, "stage": plant.get(x), "pods": pods.get(x)})
            rows[-1] |= {"fate": plant[x + 1]} if layout == "steps" else {}
    return as_text(rows)


def as_text(rows):
    writer = csv.DictWriter(text := io.StringIO(), [*rows[0]])
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def as_guessed(text, **more):
    return pt.estimate(text, **guess(text).arguments | more, resamples=100)


@pytest.mark.parametrize("heading", ["plot", "zone", "line", "Parzelle"])
@pytest.mark.parametrize("layout", ["long", "wide", "steps"])
def test_a_late_place_is_found_whatever_its_heading(layout, heading):
    result = as_guessed(saved(layout, FIRST + LATE, "A" * len(FIRST) + "B" * len(LATE), heading))
    assert result.growth_rate == BOTH and result.individuals["tagged late"] == 45
    assert (f"column {heading} is taken to name places" in str(result.notes)) == (heading != "plot")


@pytest.mark.parametrize("layout", ["long", "wide", "steps"])
@pytest.mark.parametrize(
    "label",
    [min, lambda x: min(x) > 2018, lambda x: min(x) > 2019, lambda x: x[min(x)]],
    ids=["year tagged", "prefix for new tags", "second series of tags", "first stage"],
)
def test_a_cohort_is_no_place(layout, label):
    overlooked = [{x: "adult", x + 1: "dead"} for x in (2019, 2019, 2020, 2020)] * (
        layout != "steps"
    )
    plants = FIRST + overlooked
    result = as_guessed(saved(layout, plants, map(label, plants)))
    assert result.growth_rate == rate(plants, len(FIRST) - 100)
    assert "zone" not in " ".join(result.notes)


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_a_mark_for_overlooked_adults_is_no_place(layout):
    plants = FIRST + [{2019: "adult", 2020: "dead"}] * 8
    result = as_guessed(saved(layout, plants, "N" * len(FIRST) + "Y" * 8))
    assert result.growth_rate == rate(plants, len(FIRST) - 100) and "zone" not in str(result.notes)


def test_a_mark_on_the_first_row_only_is_no_place():
    plants = FIRST + [{2019: x, 2020: "dead"} for x in ["adult"] * 7 + ["seedling"]]
    text = saved("long", plants, "N" * len(FIRST) + "Y" * 8)
    result = as_guessed(re.sub(r"Y(,\d+,2020)", r"N\1", text, count=7))
    assert result.growth_rate == rate(plants, len(FIRST) - 99) and "zone" not in str(result.notes)


def test_a_group_that_may_be_a_place_gives_the_rate_both_ways():
    plants = FIRST + [{2020: "seedling", 2021: "dead"}] * 8
    labels, recruits = "A" * len(FIRST) + "B" * 8, len(FIRST) - 100
    result = as_guessed(saved("long", plants, labels))
    assert result.growth_rate == rate(plants, recruits + 8)
    without = as_guessed(saved("long", plants, labels, "plot")).growth_rate
    assert without == rate(plants, recruits)
    assert f"they are not recruits, and λ = {without:.4f}" in " ".join(result.notes)


def measured(plant, year, nothing):
    return SIZES.get(plant.get(year), nothing)


def survival(plant, year, yes=1, no=0):
    return None if year not in plant else no if plant[year] == "dead" else yes


def sized(nothing, alive):
    return [
        {"tag": tag}
        | {f"Ht{x}": measured(plant, x, nothing) for x in YEARS}
        | {f"pods{x}": 5 * (plant.get(x) == "adult") for x in YEARS}
        | {f"{alive[0]}{x}": survival(plant, x, *alive[1:]) for x in YEARS[1:] if alive}
        for tag, plant in enumerate(FIRST)
    ]


@pytest.mark.parametrize("nothing", [0, None, "0.000"])
@pytest.mark.parametrize("alive", [("alive", 1, 0), ("status", "A", "D"), ("dead", 0, 1)])
def test_sizes_with_a_column_of_survival_and_0_for_absent(nothing, alive):
    assert as_guessed(as_text(sized(nothing, alive)), breaks=[2, 8]).growth_rate == RATE


def test_a_size_of_0_is_a_code_however_it_is_written_or_else_brings_a_note():
    rows = sized(0, ())
    rows[-1]["Ht2018"] = "0.00E+00"
    assert as_guessed(as_text(rows), breaks=[2, 8]).growth_rate == RATE
    result = as_guessed(as_text(rows), breaks=[2, 8], dead=None, missing="dead")
    assert "A size of 0 counts as a living individual" in " ".join(result.notes)


@pytest.mark.parametrize("alive", [False, True])
def test_recruits_whose_earlier_size_is_0(alive):
    rows = [
        {"size": measured(plant, x, 0), "size_next": measured(plant, x + 1, 0)}
        | {"pods": 5 * (plant.get(x) == "adult")}
        | ({"surv": survival(plant, x + 1)} if alive else {})
        for plant in FIRST
        for x in range(max(min(plant) - 1, 2018), max(plant))
    ]
    assert as_guessed(as_text(rows), breaks=[2, 8]).growth_rate == RATE


def test_a_total_of_sizes_is_not_an_individual():
    rows = sized(0, ())
    total = {name: sum(row[name] for row in rows) for name in rows[0]} | {"tag": "Total"}
    result = as_guessed(as_text([*rows, total]), breaks=[2, 8])
    assert result.growth_rate == RATE and "row of totals" in " ".join(result.notes)
    assert guess(as_text([*rows, total])) == guess(as_text(rows))


@pytest.mark.parametrize("codes", ["S J M D", "0 1 2 X", "0 1 2 NA"])
def test_the_guess_takes_no_stage_for_death(codes):
    text = saved("long", FIRST, "A" * len(FIRST))
    for stage, code in zip([*STAGES, "dead"], codes.split(), strict=True):
        text = text.replace(stage, code)
    heading, *rows = text.splitlines()
    rows.sort(key=lambda row: ",M," not in row)
    assert as_guessed("\n".join([heading, *rows])).growth_rate == RATE


@pytest.mark.parametrize(
    "times",
    [
        "2009-10;2010-11;2011-12;2012-13",
        "1998/1999;1999/2000;2000/2001;2001/2002",
        "6/15/98;6/12/99;6/14/00;6/11/01",
        "15-Jun-18;12-Dec-18;14-Jun-19;11-Dec-19",
        "Nov 2018;May 2019;Nov 2019;May 2020",
    ],
)
def test_seasons_short_years_and_names_of_months(times):
    text = long_form(STEADY)
    for year, written in enumerate(times.split(";"), 2001):
        text = text.replace(f",{year},", f",{written},")
    assert pt.estimate(text, **TAGGED).fates.T.tolist() == [[0, 1, 1], [0, 3, 1]]


def test_the_last_period_is_the_latest_date():
    text = "date,stage,fate,young\n30/06/2001,A,A,1\n30/06/2001,A,dead,0\n01/07/2002,A,dead,1\n"
    assert guess(text).arguments["where"] == "date!=01/07/2002"


def test_rows_for_steps_cannot_tell_a_recruit_from_one_that_is_found_again():
    text = "stage,fate,pods\nJ,A,0\nJ,dead,0\nA,A,6\nA,dead,2\n,J,\n"
    assert "mistaken for a recruit" not in str(as_guessed(text).notes)
    assert "mistaken for a recruit" in str(as_guessed(text + "J,,0\n").notes)


def test_the_summary_does_not_contradict_its_own_warnings():
    assert "Nothing stands out" not in pt.estimate(given("wide"), **WIDE).summary()
