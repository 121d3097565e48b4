"""Censuses as ecologists keep them. Nothing is dropped or invented without a word."""

import contextlib
import csv
import io
import json
import re
import shlex
from pathlib import Path

import numpy as np
import published
import pytest
from censuses import INPUTS, STEADY, SURVIVED, TAGGED, WIDE, given, long_form, per_pod

import popteach as pt
from popteach.census.guess import guess
from popteach.commands.main import main

BANK = {"stage": "stage", "fate": "fate", "dead": "dead", "stages": ["seed", "young", "adult"]}
BANK |= {"known": {"seed to seed": 0.3, "seed to young": 0.05}}
BANK |= {"offspring": ["to_bank", "seedlings"], "offspring_stage": ["seed", "young"]}


def field(name):
    if not (file := published.FOLDER.parent / f"field/{name}.csv").exists():
        pytest.skip("needs the census files in ../shared/field")
    return file


def command(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*map(str, arguments)]) == 0
    return printed.getvalue()


@pytest.mark.parametrize(
    "file, rate",
    [
        ("restart", 0.6204),
        ("newcomers", 0.7328),
        ("survival_column", 1.1009),
        ("wide", 1.1754),
        ("zero_before_first", 0.8333),
        ("field:columbine", 0.7742),
        ("field:lepanthes", 0.9136),
    ],
)
def test_the_suggested_command_gives_the_right_rate(file, rate):
    file = field(file[6:]) if ":" in file else INPUTS / f"{file}.csv"
    printed = command("estimate", file)
    assert "λ" not in printed and file.read_text().split(",")[0] in printed
    (line,) = re.findall("^popteach (estimate .*)", printed, re.M)
    found = json.loads(command(*shlex.split(line), "--json", "--resamples=100"))
    assert found["growth_rate"] == pytest.approx(rate, abs=5e-5)


def test_odd_headings_and_names_survive_the_suggested_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    odd = given("newcomers").replace("stage", "-stage $(x) it's").replace("pods", "pods; `n`")
    Path("-my plants.csv").write_text("A title\n" + odd)
    (line,) = re.findall("^popteach (.*)", command("estimate", "./-my plants.csv"), re.M)
    assert "λ = 0.7328" in command(*shlex.split(line))


@pytest.mark.parametrize("separator", [", ", ";", "; ", "\t"])
@pytest.mark.parametrize("file", ["wide", "survival_column", "zero_before_first"])
def test_the_guess_does_not_depend_on_the_separator_or_the_order_of_columns(file, separator):
    saved = "\r\n".join(separator.join(x.split(",")[::-1]) for x in given(file).splitlines())
    assert guess(saved).arguments == guess(given(file)).arguments


def test_what_cannot_be_guessed_is_left_to_the_user(capsys):
    found = guess("a;b;c\n1,5;x;y\n2,5;x;z\n")
    assert found.headings == ["a", "b", "c"] and found.arguments == {}
    assert found.lacking == ["stage", "fate", "offspring", "dead"]
    assert main(["estimate", str(INPUTS / "wide.csv"), "--dead", "dead"]) == 1
    assert "--stage and --offspring" in capsys.readouterr().err
    found = guess(field("lathyrus"))
    assert "columns for each census" in found.layout and "stage" in found.lacking


@pytest.mark.parametrize("file", [*sorted(x.name for x in INPUTS.iterdir()), "columbine"])
def test_analyze_sends_a_census_to_estimate(file, capsys):
    assert main(["analyze", str(INPUTS / file if "." in file else field(file))]) == 1
    assert "popteach estimate" in capsys.readouterr().err


def test_newcomers_that_are_left_out_are_counted_with_the_rate_they_would_give():
    result = pt.estimate(given("newcomers"), **TAGGED)
    assert re.search(
        r"3 newcomers \(lines 15, 16, 17\).*not counted.*1.2071", " ".join(result.notes)
    )
    assert [*result.individuals.values()] == [6, 1, 3, 0, 0]
    both = pt.estimate(given("newcomers"), **TAGGED, offspring_stage=["tiny", "small"])
    assert both.growth_rate == pytest.approx(1.2071, abs=5e-5) and "first appeared" not in str(both)
    assert "hold the share of each stage fixed" in " ".join(both.notes)


@pytest.mark.parametrize("ending", ["dead,0", "adult,5"])
def test_a_restart_that_shows_only_in_the_tags(ending):
    """Whether the first study's plants are all dead at its end, or just never seen again."""
    pasted = given("restart").replace("2010", "2004").replace("2011", "2005")
    result = pt.estimate(pasted.replace("2003,dead,0", f"2003,{ending}"), **TAGGED, missing="drop")
    assert result.individuals["tagged late"] == 5
    assert per_pod(result, 5) == pytest.approx(1 / 25)


@pytest.mark.parametrize("missing", [None, "drop", "dead", "dead-unless-seen"])
def test_a_restart_makes_no_deaths(missing):
    old = {"A,1": "adult2 adult2", "A,2": "young adult2", "A,3": "adult2 dead", "A,4": "- young"}
    new = {"A,5": "- - adult2 adult2", "A,6": "- - young dead", "A,7": "- - - young"}
    result = pt.estimate(long_form(old | new), **TAGGED, missing=missing)
    assert result.fates.T.tolist() == [[0, 1, 1], [0, 2, 1]]
    assert result.dropped["Just before a break in the study"].tolist() == [3, 5, 8]
    assert re.search("a break in the study.*affects 3 rows", " ".join(result.notes))


def test_rows_with_no_earlier_stage_all_enter_the_one_stage_for_offspring():
    pasted = given("survival_column") + ",1,young,\n,1,adult,\n,1,,\n"
    result = pt.estimate(pasted, **SURVIVED, recruits="new", missing="drop")
    assert result.model.F.tolist() == [[0, 3 / 4], [0, 0]] and result.individuals["recruited"] == 3
    assert re.search(r"One newcomer \(line 12\).*still counted", " ".join(result.notes))


def test_a_column_that_may_be_more_offspring_is_not_passed_over():
    assert "are not used: to_bank." in " ".join(guess(given("seed_bank")).remarks)
    assert "not used" not in " ".join(guess(given("wide")).remarks)


def test_analyze_cites_a_column_of_fates(capsys):
    assert main(["analyze", str(field("cryptantha"))]) == 1
    assert "'sizeNext' says what became" in capsys.readouterr().err


@pytest.mark.parametrize(
    "heading, ids",
    [("plot,tag", ["plot", "tag"]), ("bed,tag", ["tag", "bed"]), ("Site,tag", "tag")],
)
@pytest.mark.parametrize(
    "other, ratio, late",
    [
        ({"B,4": "- - adult2 adult2", "B,5": "- - young dead", "B,6": "- - - young"}, 2 / 10, 2),
        ({"B,4": "adult2 adult2", "B,5": "- - adult2 adult2", "B,6": "- - young dead"}, 1 / 12, 2),
    ],
    ids=["joins late", "is tagged afresh"],
)
def test_a_break_in_one_plot_makes_no_recruits(heading, ids, other, ratio, late):
    result = pt.estimate(long_form(STEADY | other, heading), **TAGGED | {"id": ids}, missing="drop")
    assert per_pod(result, 2) == pytest.approx(ratio) and result.individuals["tagged late"] == late
    assert "start afresh" in " ".join(result.notes)


@pytest.mark.parametrize("missing", ["drop", "dead"])
def test_a_plot_that_skips_a_year_gives_neither_recruits_nor_pods(missing):
    pasted = long_form(STEADY | {"B,4": "adult2 - adult2 adult2", "B,5": "- - young young"})
    result = pt.estimate(pasted, **TAGGED, missing=missing)
    assert per_pod(result, 2) == pytest.approx(1 / 10) and result.individuals["tagged late"] == 1


def test_an_empty_plot_that_was_searched_and_a_cohort_in_the_id_still_have_recruits():
    searched = long_form(STEADY | {"B,4": "dead dead young dead"})
    assert per_pod(pt.estimate(searched, **TAGGED), 2) == pytest.approx(2 / 8)
    cohorts = long_form(STEADY | {"B,4": "- - young dead"}, "cohort,tag")
    assert per_pod(pt.estimate(cohorts, **TAGGED | {"id": ["cohort", "tag"]}), 2) == 2 / 8


def simulated(rng):
    """Histories with every kind of trouble, and a plot that may join late."""
    histories, joins = {}, rng.integers(3)
    for tag in range(150):
        plot, stage, cells = "AB"[tag % 2], rng.choice(["young", "adult"]), []
        for year in range(max(rng.integers(-3, 6), 0), 6):
            seen = rng.choice([stage, "-", "unmeasured"], p=[0.85, 0.1, 0.05])
            cells += ["-"] * (year - len(cells)) + [seen.replace("adult", f"adult{tag % 4}")]
            if stage == "dead":
                break
            stage = rng.choice([stage, "adult", "dead"])
        start = joins * (plot == "B")
        histories[f"{plot},{tag}"] = " ".join(["-"] * start + cells[start:])
    return {who: cells for who, cells in histories.items() if cells.strip("- ")}, joins


@pytest.mark.parametrize("seed", range(8))
def test_every_individual_is_accounted_for_in_both_layouts(seed):
    histories, joins = simulated(np.random.default_rng(seed))
    expected = dict.fromkeys(["followed", "recruited", "tagged late", "missing", "left out"], 0)
    rows = []
    for who, text in histories.items():
        cells = [*text.split(), *"------"][:6]
        rows += [who + "".join(re.sub(r"(\D*)(\d?)", r",\1,0\2", x, count=1) for x in cells)]
        stages = [x.rstrip("0123") for x in cells]
        first = next((k for k, x in enumerate(stages) if x not in ("-", "dead")), 0)
        fates = {b for a, b in zip(stages, stages[1:], strict=False) if a in ("young", "adult")}
        kind = "followed" if fates - {"-", "unmeasured"} else "missing" if "-" in fates else None
        if first:
            born = stages[first] == "young" and not (who[0] == "B" and first == joins)
            kind = "recruited" if born else "tagged late"
        expected[kind or "left out"] += 1
    more = {"missing": "drop", "alive": "unmeasured", "stages": ["young", "adult"]}
    long = pt.estimate(long_form(histories), **TAGGED, **more)
    heading = "plot,tag" + "".join(f",stage{x},pods{x}" for x in range(2001, 2007))
    wide = pt.estimate("\n".join([heading, *rows]), **WIDE, **more, resamples=100)
    assert long.individuals == wide.individuals == expected
    assert sum(expected.values()) == len(histories)
    assert wide.model.matrix == pytest.approx(long.model.matrix)
    assert wide.fates.sum() + sum(map(len, wide.dropped.values())) == 6 * len(rows)


@pytest.mark.parametrize(
    "stages, pods",
    [
        ("stage99 stage00 stage01", "pods99 pods00 pods01"),
        ("stage_99_class stage_00_class stage_01_class", "pods1999 pods2000 pods2001"),
        ("Stage.9 Stage.10 Stage.11", "pods09 pods10 notes"),
        ("2021 2022 2023", "pods2021 pods2022 pods2023"),
    ],
)
def test_a_star_stands_for_the_census_in_any_order_of_columns(stages, pods):
    _, *rows = csv.reader(given("wide").splitlines())
    heading = ["tag", *(x for pair in zip(stages.split(), pods.split(), strict=True) for x in pair)]
    pasted = "\n".join(",".join(row[k] for k in (5, 2, 0, 1, 6, 4, 3)) for row in [heading, *rows])
    pattern = re.sub(r"\.?\d+", "*", stages.split()[0])
    result = pt.estimate(pasted, **WIDE | {"stage": pattern})
    assert result.growth_rate == pytest.approx(1.1754, abs=5e-5)


def test_a_census_can_be_chosen_or_lacking():
    first = pt.estimate(given("wide"), **WIDE, where="year=2021")
    assert first.model.matrix == pytest.approx(np.array([[0, 2 / 8 * 4], [1, 1 / 2]]))
    assert [*pt.estimate(given("wide"), **WIDE, by="census").groups] == ["2021", "2022"]
    with pytest.raises(pt.ModelError, match="gap between.*census!=2022"):
        pt.estimate(given("wide").replace("2023", "2024"), **WIDE)
    # Pods that nobody counted are not zeros: the adults of 2022 are given the mean of 2021.
    lacking = pt.estimate(given("wide").replace("pods2022", "x"), **WIDE, blank_offspring="zero")
    assert lacking.model.F[0, 1] == pytest.approx(4 * 3 / 16)
    assert "no column pods* for 2022" in " ".join(lacking.notes)


@pytest.mark.parametrize("yes, no", [("1", "0"), ("TRUE", "FALSE"), ("Yes", "no"), ("L", "D")])
def test_dead_not_found_and_unmeasured_stay_apart(yes, no):
    pasted = re.sub(
        r"(?m)^(\w+),([01])", lambda m: f"{m[1]},{[no, yes][int(m[2])]}", given("survival_column")
    )
    codes = {"alive": "L", "dead": "D"} if yes == "L" else {}
    result = pt.estimate(pasted, **SURVIVED, **codes, missing="dead")
    assert result.readings["drop"] == pytest.approx(1.1009, abs=5e-5)
    assert result.fates.T.tolist() == [[1, 1, 2], [0, 2, 2]]
    assert result.dropped["Alive at the next census, with no stage"].tolist() == [6]


def test_sizes_and_deaths_with_columns_for_each_census():
    pasted = "h1;h2;live2;n1\n1,5;2;1;0\n2;2,5;1;0\n0,5;0;0;0\n9;9;1;3\n3;;0;0\n"
    columns = {"stage": "h*", "survived": "live*", "offspring": "n1", "breaks": 2}
    result = pt.estimate(pasted, **columns)
    assert result.stages == ("up to 2", "above 2") and result.fates.T.tolist() == [
        [1, 1, 1],
        [0, 1, 1],
    ]
    columns["survived"] = "live2"  # with only two censuses, one column can serve
    named = pt.estimate(pasted, **columns, stages=["small", "large"])
    assert named.stages == ("small", "large") and named.model.F[0, 1] == 1.5


def test_sizes_without_limits_show_their_spread_and_limits_that_work():
    size = np.arange(1, 81)
    rows = {"size": size, "next": np.where(size % 5, size, -9), "young": size // 60}
    columns = {"stage": "size", "fate": "next", "offspring": "young", "dead": -9}
    with pytest.raises(pt.ModelError, match=r"run from 1 to 80.*breaks=\[20, 40, 60\]"):
        pt.estimate(rows, **columns)
    assert pt.estimate(rows, **columns, breaks=[20, 40, 60]).fates.sum(0).tolist() == [20] * 4


def test_absent_and_then_seen_is_dormant_only_on_request():
    pasted = given("zero_before_first") + "4,2021,2,0\n4,2022,0,\n4,2023,2,0\n"
    columns = TAGGED | {"offspring": "flowers", "dead": 0}
    with pytest.raises(pt.ModelError, match="after its death.*dormant=True"):
        pt.estimate(pasted, **columns)
    result = pt.estimate(pasted, **columns, dormant=True)
    assert result.stages == ("1", "2", "dormant")
    assert result.fates.T.tolist() == [[1, 1, 0, 1], [0, 1, 1, 1], [0, 1, 0, 0]]


def test_a_seed_bank_that_no_record_has():
    result = pt.estimate(given("seed_bank"), **BANK)
    assert result.model.tolist() == [[0.3, 0, 10], [0.05, 0, 0.5], [0, 0.5, 0.5]]
    assert result.growth_rate == pytest.approx(1.0529, abs=5e-5)
    assert result.model.U[:, 0].tolist() == [0.3, 0.05, 0]
    assert "limits hold them fixed" in " ".join(result.notes)
    flags = "--stage stage --fate fate --dead dead --stages seed young adult --offspring to_bank "
    flags += "--offspring-stage seed=0.5 --offspring-stage young=0.1 --json "
    flags += '--known "seed to seed = 0.3, seed to young = 0.05"'
    found = json.loads(command("estimate", INPUTS / "seed_bank.csv", *shlex.split(flags)))
    assert found["matrix"] == [[0.3, 0, 5], [0.05, 0, 1], [0, 0.5, 0.5]]


def test_the_limits_with_two_columns_of_offspring_are_those_of_drawing_rows():
    rng = np.random.default_rng(4)
    adult, lived = np.arange(400) % 2, rng.random(400) < 0.6
    seeds, young = rng.poisson(20, 400) * adult, rng.poisson(rng.gamma(0.2, 4, 400)) * adult
    rows = {"stage": np.where(adult, "adult", "young"), "fate": np.where(lived, "adult", "dead")}
    result = pt.estimate(rows | {"to_bank": seeds, "seedlings": young}, **BANK)
    rates = []
    for a, y in zip(
        2 * rng.integers(200, size=(2000, 200)) + 1,
        2 * rng.integers(200, size=(2000, 200)),
        strict=True,
    ):
        A = [
            [0.3, 0, seeds[a].mean()],
            [0.05, 0, young[a].mean()],
            [0, lived[y].mean(), lived[a].mean()],
        ]
        rates.append(abs(np.linalg.eigvals(A)).max())
    assert result.interval == pytest.approx(
        np.percentile(rates, [2.5, 97.5]), abs=0.25 * np.std(rates)
    )


@pytest.mark.parametrize(
    "file, more, why",
    [
        ("seed_bank", {"offspring_stage": None}, "2 columns of offspring"),
        ("seed_bank", {"offspring": "to_bank"}, "each stage's share"),
        (
            "seed_bank",
            {"offspring": "to_bank", "offspring_stage": {"seed": 0.8, "young": 0.3}},
            "more than 1",
        ),
        ("seed_bank", {"known": None}, "followed from 'seed'.*known="),
        ("seed_bank", {"known": "sede to young = 0.1"}, "stages are: seed, young, adult"),
        ("seed_bank", {"known": ["seed to seed = 0.9", "seed to young = 0.2"]}, "adds up to 1.1"),
        ("seed_bank", {"known": ["seed to seed = 0.1", "seed to seed = 0.2"]}, "given twice"),
        ("seed_bank", {"stages": None}, "list them all with stages="),
        (
            "survival_column",
            {"survived": "seedlings", "offspring": "alive"},
            "line 7, seedlings is '2'",
        ),
        ("survival_column", {"dead": "1"}, "disagree on lines 2, 3, 7, 8"),
        ("survival_column", {"survived": None}, "code for dead with dead=, or with survived="),
        ("survival_column", {"breaks": [8, 2]}, "rising numbers"),
        ("survival_column", {"recruits": "new"}, "No row has a fate but no earlier stage"),
        ("wide", {"offspring": "pods2021"}, "cannot serve every census"),
        ("wide", {"stage": "stage2021"}, r"A \* stands for the census only"),
        ("wide", {"stage": "size*"}, r"no column headed 'size\*'"),
        ("wide", {"dormant": True}, "nobody can be counted as dormant"),
    ],
)
def test_refusals_name_the_cause(file, more, why):
    with pytest.raises(pt.ModelError, match=why):
        usual = {"seed_bank": BANK, "survival_column": SURVIVED, "wide": WIDE}[file]
        pt.estimate(given(file), **usual | more)


def test_columbine_as_it_comes():
    columns = TAGGED | {"stage": "status", "id": ["plot", "plant"], "offspring": "fruits"}
    stages = ["recruit0", "recruit1", "vegetative", "flower"]
    for k, recruits, rate in [(1, 295, 0.703303), (2, 624, 0.774222), (4, 683, 0.818465)]:
        result = pt.estimate(
            field("columbine"), **columns, missing="drop", offspring_stage=stages[:k]
        )
        assert result.growth_rate == pytest.approx(rate, abs=1e-6)
        assert result.individuals["recruited"] == recruits
        assert ("λ = 0.8185" in " ".join(result.notes)) == (k < 4)


def test_cryptantha_as_it_comes():
    file = field("cryptantha")
    columns = guess(file).arguments | {"breaks": [2, 8, 20], "offspring_stage": None}
    first = pt.estimate(file, **columns | {"recruits": 284})
    assert first.growth_rate == pytest.approx(0.839046, abs=1e-6)
    seen = pt.estimate(file, **columns | {"offspring_stage": first.stages})
    assert seen.growth_rate == pytest.approx(0.864921, abs=1e-6)
    assert seen.model.F[:, 3] / seen.model.F[3, 3] * 2 == pytest.approx([233, 47, 2, 2])
    for entry in (None, "up to 2"):
        new = pt.estimate(file, **columns | {"offspring_stage": entry})
        assert new.growth_rate == pytest.approx(0.839046, abs=1e-6)
        assert re.search(r"51 newcomers .*still counted.*λ = 0.8649", " ".join(new.notes))
        assert new.individuals["recruited"] == 284
    assert pt.estimate(file, **guess(file).arguments).individuals["recruited"] == 284


def test_lathyrus_by_the_recipe_in_the_manual(monkeypatch):
    manual = (Path(__file__).parents[2] / "book/records.md").read_text("utf-8")
    (recipe,) = [x for x in re.findall("```python\n(.*?)```", manual, re.S) if "lathyrus" in x]
    monkeypatch.chdir(field("lathyrus").parent)
    exec(recipe, names := {})
    rates = [names["result"].groups[year].growth_rate for year in ("1989", "1990")]
    assert rates == pytest.approx([0.926547, 1.009974], abs=1e-6)
    for year, rate in {"1989": 0.919421, "1990": 0.998905}.items():
        no_bank = names["result"].groups[year].model.matrix[1:, 1:]
        assert pt.growth_rate(no_bank) == pytest.approx(rate, abs=1e-6)
