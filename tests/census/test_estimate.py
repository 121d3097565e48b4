"""From census records to a matrix: published figures, what is refused, and the limits' coverage."""

import csv
import io
import json
import re
import shlex
from pathlib import Path

import numpy as np
import published
import pytest
from openpyxl import Workbook, load_workbook

import popteach as pt
from popteach.census import bootstrap
from popteach.commands.main import main
from popteach.reading import census_records

FIELD = published.FOLDER.parent / "field"
COLUMNS = {"stage": "now", "fate": "next", "offspring": "young", "dead": "dead"}
FLAGS = [f"--{name}={value}" for name, value in COLUMNS.items()]
LINKED = {"stage": "now", "id": "tag", "time": "year", "offspring": "young", "dead": "dead"}
ROWS = [
    ["now", "next", "young"],
    ["adulte âgé", "adulte âgé", "1.5"],
    ["adulte âgé", "dead", "0"],
    ["jeune", "adulte âgé", "0"],
    ["jeune", "jeune", "0"],
    ["jeune", "dead", "0"],
    ["jeune", "dead", "0"],
]
MATRIX = [[0.25, 0.75], [0.25, 0.5]]
SMALL = "now,next,young\nJ,A,0\nJ,dead,0\nA,A,2\nA,dead,0\n"
HISTORIES = """tag,year,now,young
a,1,J,0
a,2,A,2
a,3,A,9
b,1,A,1
b,2,dead,
c,1,A,3
c,3,A,9
d,2,J,0
"""


def field(name):
    if not (FIELD / name).exists():
        pytest.skip("needs the census files in ../shared/field")
    return FIELD / name


def text(rows, separator=",", **options):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, **options).writerows(rows)
    return file.getvalue()


def assert_limits(result, published_limits):
    """Another random generator agrees to about 0.2 sd."""
    low, high = published_limits
    assert result.interval == pytest.approx(published_limits, abs=0.25 * (high - low) / 3.92)


@pytest.fixture(scope="module")
def heliconia():
    """The one thing that a user must do: add a column of stages."""
    header, *rows = csv.reader(field("heliconia_cf1.csv").read_text().splitlines())
    for row in rows:
        shoots, seedling, status = row[2], row[5] == "TRUE", row[7]
        size = "alive" if shoots == "NA" else min(max(int(shoots), 1), 5)
        row.append(status if status != "measured" else "seedling" if seedling else size)
    pasted = text([[*header, "stage"], *rows])
    columns = {"stage": "stage", "id": "plant_id", "time": "year", "offspring": "infl"}
    meaning = {"dead": "dead", "alive": "alive", "recruits": "new", "blank_offspring": "zero"}
    return lambda **more: pt.estimate(pasted, **columns, **meaning, **more)


def test_heliconia_from_2004_to_2005(heliconia):
    result = heliconia(missing="drop", where={"year": 2004})
    assert result.stages == ("seedling", "1", "2", "3", "4", "5")
    assert result.fates[1].tolist() == [22, 158, 69, 12, 7, 2]
    assert result.fates[-1].tolist() == [1, 17, 4, 0, 0, 1] and result.fates.sum() == 1003
    flowers = result.model.F[0] * result.fates.sum(axis=0) * 107 / 44
    assert flowers == pytest.approx([0, 0, 2, 18, 13, 72])
    assert result.growth_rate == pytest.approx(0.9822698, abs=1e-7)
    assert_limits(result, (0.9655, 0.9981))
    assert [round(x, 3) for x in result.readings.values()] == [0.982, 0.955, 0.968]
    assert len(result.dropped["Missing at the next census"]) == 24
    assert any("Survival is estimated as 1 for 3, 4," in note for note in result.notes)


def test_heliconia_pooled_and_by_year(heliconia):
    result = heliconia(missing="drop", by="year")
    assert result.growth_rate == pytest.approx(1.0174427, abs=1e-7)
    assert_limits(result, (1.0119, 1.0230))
    assert result.fates.sum() == 10_004 == 12_735 - sum(map(len, result.dropped.values()))
    assert result.groups["2004"].growth_rate == pytest.approx(0.9822698, abs=1e-7)
    assert "1998" not in result.groups and "no estimate for year 1998" in result.notes[-1]
    assert round(heliconia(missing="dead").growth_rate, 3) == 0.991
    assert round(heliconia(missing="dead-unless-seen").growth_rate, 3) == 1.003


def test_lepanthes_as_it_comes():
    def orchid(**more):
        columns = {"stage": "stage", "fate": "next_stage", "offspring": "fertility", "dead": "m"}
        return pt.estimate(field("lepanthes.csv"), **columns, **more)

    one = orchid(where=["POPNUM=250", "year=5"])
    assert one.fates.T.tolist() == [[1, 7, 0, 3], [0, 27, 14, 6], [0, 0, 29, 5]]
    assert one.growth_rate == pytest.approx(0.9282277, abs=1e-7)
    assert_limits(one, (0.828, 1.022))
    for where in ("year=1..11", "year!=12", {"year": range(1, 12)}):
        pooled = orchid(where=where, id=["POPNUM", "IND_NUM"], time="year")
        assert pooled.growth_rate == pytest.approx(0.9136224, abs=1e-7)
    assert_limits(pooled, (0.9034, 0.9243))
    assert "Everyone died" not in str(pooled)
    wrong = orchid()
    assert wrong.growth_rate == pytest.approx(0.8553340, abs=1e-7)
    assert "all 449 rows of year 12" in wrong.notes[0]
    with pytest.raises(
        pt.ModelError, match="recorded twice.*both the site column and the id column"
    ):
        orchid(id="IND_NUM", time="year")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t| ")
def test_every_encoding_and_separator(tmp_path, encoding, separator):
    content = "Plot 4\n\n" + text(ROWS, separator)
    content = content.replace("1.5", "1,5") if separator == ";" else content
    (tmp_path / "r.csv").write_bytes(content.encode(encoding))
    model = pt.estimate(tmp_path / "r.csv", **COLUMNS).model
    assert model.stages == ("jeune", "adulte âgé") and model.tolist() == MATRIX
    assert model.births.tolist() == [[0, 0.75], [0, 0]]


@pytest.mark.parametrize(
    "source",
    [
        "sep=:\n" + text(ROWS, ":"),
        "".join(f"| {' | '.join(row)} |\n" for row in [ROWS[0], [":--"] * 3, *ROWS[1:]]),
        text([ROWS[0], *([k, *row] for k, row in enumerate(ROWS[1:], 1))], " ", quoting=1),  # R
        text(ROWS) + "\n,,\n# the same again\n" + text(ROWS),
        text([[*row, "two\nlines"] for row in ROWS]),
        text([[x.upper() for x in ROWS[0]], *([f" {x} " for x in row] for row in ROWS[1:])]),
        {name: column for name, *column in zip(*ROWS, strict=True)},
    ],
)
def test_other_forms_of_the_same_records(source):
    assert pt.estimate(source, **COLUMNS).model.tolist() == MATRIX


def test_a_workbook(tmp_path, monkeypatch):
    book = Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Plants")
    for row in [["Plot 4"], ROWS[0], *([a, b, float(c)] for a, b, c in ROWS[1:])]:
        sheet.append(row)
    book.save(tmp_path / "r.xlsx")
    assert pt.estimate(tmp_path / "r.xlsx", **COLUMNS).model.tolist() == MATRIX
    book.copy_worksheet(sheet)["C3"] = "=1+1"
    book.save(tmp_path / "r.xlsx")
    assert pt.estimate(tmp_path / "r.xlsx", sheet="Plants", **COLUMNS).model.tolist() == MATRIX
    for title, why in {None: "Several sheets", "Plants Copy": "formula.*C3"}.items():
        with pytest.raises(pt.ModelError, match=why):
            pt.estimate(tmp_path / "r.xlsx", sheet=title, **COLUMNS)
    monkeypatch.setattr("popteach.reading.grids.MAX_CELLS", 10)
    with pytest.raises(pt.ModelError, match="Save the records as CSV"):
        pt.estimate(tmp_path / "r.xlsx", **COLUMNS)


@pytest.mark.parametrize(
    "missing, matrix",
    [
        ("drop", [[0, 1.5], [1, 1 / 2]]),
        ("dead", [[0, 2], [1 / 2, 1 / 3]]),
        ("dead-unless-seen", [[0, 1.5], [1 / 2, 1 / 2]]),
    ],
)
def test_three_readings_of_the_missing_in_any_row_order(missing, matrix):
    header, *rows = HISTORIES.splitlines()
    for order in (rows, rows[::-1]):
        result = pt.estimate("\n".join([header, *order]), **LINKED, missing=missing)
        assert result.model.matrix == pytest.approx(np.array(matrix))
        assert result.fates.sum() + sum(map(len, result.dropped.values())) == len(rows)


@pytest.mark.parametrize("times", ["9 10 11", "T9 T10 T11", "2004-01-31 2004-02-29 2004-03-31"])
def test_censuses_are_put_in_order_of_time(times):
    dated = re.sub(r"(?m)^(\w),(\d)", lambda m: f"{m[1]},{times.split()[int(m[2]) - 1]}", HISTORIES)
    assert pt.estimate(dated, **LINKED, missing="drop").model.tolist() == [[0, 1.5], [1, 0.5]]


def test_blank_offspring_recruits_and_where_offspring_enter():
    def births(pasted, **more):
        return pt.estimate(pasted, **COLUMNS, stages=["J", "A"], **more).model.F.tolist()

    assert births(SMALL + "A,A,NA") == [[0, 1], [0, 0]]
    assert births(SMALL + "A,A,NA", blank_offspring="zero") == [[0, 2 / 3], [0, 0]]
    assert births(SMALL.replace("J,A,0\nJ,dead,0", "J,A,\nJ,dead,")) == [[0, 1], [0, 0]]
    assert births(SMALL, offspring_stage="A") == [[0, 0], [0, 1]]
    # The parent that went missing had three quarters of the flowers, and so of the recruits.
    assert births(SMALL + "A,NA,6", recruits=4, missing="drop") == [[0, 0.5], [0, 0]]


def test_a_group_is_what_choosing_its_rows_gives():
    rows = [x + f",{site}" for site in "XYY" for x in SMALL.splitlines()[1:]] + ["A,A,7,Y"]
    pasted = "\n".join(["now,next,young,site", *rows])
    group = pt.estimate(pasted, **COLUMNS, by="site").groups["Y"]
    alone = pt.estimate(pasted, **COLUMNS, where="site=Y")
    assert group.model.tolist() == alone.model.tolist() == [[0, 2.2], [0.5, 0.6]]
    assert group.interval == alone.interval
    assert alone.interval != pt.estimate(pasted, **COLUMNS, where="site=Y", seed=1).interval


@pytest.mark.parametrize(
    "pasted, more, why",
    [
        (SMALL + "A,,1", {}, r"1 row \(line 6\).*missing=.*drop gives λ = 1.0000; dead gives"),
        (SMALL + "B,A,1", {"stages": ["J", "A"]}, "'B' on line 6 is not a listed stage"),
        (SMALL + "a,A,1", {}, "'a' on line 6 looks like another spelling of 'A'"),
        (SMALL + "A,Dead,1", {}, "'Dead' on line 6 looks like another spelling of 'dead'"),
        (SMALL + "adult,A,1\n" * 11 + "adlut,A,1", {}, "'adlut' on line 17.*'adult'"),
        (SMALL, {"dead": "X"}, "followed from 'dead', which is on lines 3, 5.*dead="),
        (SMALL, {"stages": ["S", "J", "A"]}, "No individual was followed from 'S'"),
        (SMALL + "K,A,0", {}, "do not show which stage offspring enter"),
        (SMALL.replace(",0", ",NA"), {}, r"3 rows \(lines 2, 3, 5\).*blank_offspring="),
        (SMALL.replace("dead,0", "dead,") + "A,A,0", {}, r"lines 3, 5\).*blank_offspring="),
        (SMALL.replace("A,dead,0", "A,dead,1") + "A,A,", {}, r"line 6\).*blank_offspring="),
        (SMALL, {"stage": 0}, "by its heading"),
        (SMALL + "A,A,-1", {}, "line 6, young is '-1'"),
        (SMALL + "A,A,2 or 3", {}, "line 6, young is '2 or 3'"),
        (SMALL + 'A,A,"1,200"', {}, "line 6.*thousands"),
        (SMALL + "A,A,0,5", {}, "Line 6 has 4 cells"),
        (SMALL.replace(",", " ") + "A  1", {}, "Line 6 has 2 cells"),
        (SMALL + 'A,A,"1\nA,A,1\nA,A,1"', {}, "Line 6 opens a quotation"),
        (SMALL, {"stage": "stage"}, "no column headed 'stage'.*now, next, young"),
        (SMALL, {"where": "now=B"}, "No row has now = B"),
        (SMALL, {"where": "young<2"}, "Write a condition as in where="),
        (SMALL, {"missing": "dead-unless-seen"}, "give id= and time="),
        (SMALL, {"missing": "died"}, "missing must be"),
        (SMALL, {"offspring_stage": "S"}, "cannot enter 'S'"),
        (SMALL, {"fate": None}, "fate=, or else"),
        ("now,next,young\n", {}, "no records"),
        (SMALL + "".join(f"{k},{k},0\n" for k in range(99)), {}, "limit is 60.*classes"),
        (HISTORIES, {}, r"2 rows \(lines 7, 9\), including 1.*after a gap \(line 7\)"),
        (HISTORIES + "a,2,J,0", {}, "tag a is recorded twice in year 2, on lines 3, 10"),
        (HISTORIES + "b,3,A,0", {}, "tag b is seen on line 10.*after its death on line 6"),
        (HISTORIES + "a,5,A,0", {}, r"gap between censuses: year 3 \(line 4\).*5 \(line 10\)"),
        (HISTORIES + "e,May,A,0", {}, "line 10, year is 'May'"),
        (HISTORIES + ",2,A,0", {}, "no tag on line 10"),
    ],
)
def test_refusals_name_the_cause_and_the_line(pasted, more, why):
    with pytest.raises(pt.ModelError, match=why):
        pt.estimate(pasted, **(LINKED if pasted.startswith("tag") else COLUMNS) | more)


@pytest.mark.parametrize(
    "end, why",
    [
        ("A,A," + "1" * 200_000, "Line 6 is far too long"),
        ("A,A,1," * 40_000, "Line 6 is far too long"),
        ('A,A,"1\n' + "A,A,1\n" * 40_000, "Line 6 opens a quotation mark"),
    ],
    ids=["one long cell", "no line ends", "an open quotation mark"],
)
def test_a_quotation_mark_is_blamed_only_if_there_is_one(end, why):
    with pytest.raises(pt.ModelError, match=why):
        pt.estimate(SMALL + end, **COLUMNS)


def test_a_long_step_can_be_left_out():
    result = pt.estimate(HISTORIES + "a,5,A,0", **LINKED, missing="drop", where="year!=3")
    assert result.model.tolist() == [[0, 1.5], [1, 0.5]]


def test_warnings_come_only_when_they_are_due():
    notes = " ".join(
        pt.estimate(HISTORIES + "a,4,dead,\nc,4,dead,", **LINKED, missing="drop").notes
    )
    for words in ("all 2 rows of year 3", "very few records of J (1), A (4)", "as 1 for J,"):
        assert words in notes
    assert pt.estimate(SMALL * 10, **COLUMNS, stages=["J", "A"]).notes == []


def test_a_file_past_the_limits_is_refused_before_it_is_parsed(tmp_path):
    with pytest.raises(pt.ModelError, match="Too many lines"):
        pt.estimate("\n" * (census_records.MAX_LINES + 2), **COLUMNS)
    with (tmp_path / "r.csv").open("wb") as file:
        file.truncate(census_records.MAX_BYTES + 1)
    with pytest.raises(pt.ModelError, match="Too many bytes"):
        pt.estimate(tmp_path / "r.csv", **COLUMNS)


def test_resamples_that_are_periodic_reducible_or_have_no_loop():
    # λ is the root of 4 × survival, and survival in a resample is 0, 1/2 or 1.
    result = pt.estimate("now,next,young\nJ,A,0\nJ,dead,0\nA,dead,4", **COLUMNS)
    rates, counts = np.unique(result.growth_rates.round(9), return_counts=True)
    assert rates == pytest.approx([0, 2**0.5, 2])
    assert counts / 2000 == pytest.approx([0.25, 0.5, 0.25], abs=0.04)
    assert result.elasticity_interval[:, 0, 1] == pytest.approx([0.5, 0.5])
    assert f"In {counts[0]} of the resamples, λ was 0" in result.notes[-1]
    barren = pt.estimate("now,next,young\n1,2,0\n2,dead,0", **COLUMNS)
    assert barren.interval == (0, 0) and barren.as_dict()["elasticity_interval"] is None


U = np.array([[0.1, 0, 0], [0.5, 0.55, 0.05], [0, 0.25, 0.8]])
FERTILITY = np.array([0, 0.1, 0.6])
FIRST = np.eye(3, 1)  # the stage that offspring enter
TRUE = max(abs(np.linalg.eigvals(U + np.outer([1, 0, 0], FERTILITY))))


def simulated(size, rng, skewed=False):
    stage = np.repeat([0, 1, 2], np.array([2, 4, 4]) * size // 10)
    fate = (rng.random(size) > U.cumsum(axis=0)[:, stage]).sum(axis=0)
    luck = rng.lognormal(-0.5, 1, size) if skewed else None
    young = FERTILITY[stage] * luck if skewed else rng.poisson(FERTILITY[stage])
    return bootstrap.Steps(stage, fate, young.astype(float))


@pytest.mark.parametrize("size, skewed", [(100, False), (150, True), (2000, False), (2000, True)])
def test_the_quick_bootstrap_agrees_with_drawing_rows(size, skewed):
    rng = np.random.default_rng(size)
    steps = simulated(size, rng, skewed)
    steps.offspring[::7] = np.nan
    quick = bootstrap.solve(bootstrap.resample(steps, 3, FIRST, 4000, rng))
    draws = (steps.only(rng.integers(size, size=size)) for _ in range(4000))
    stack = np.array([np.add(*draw.matrices(3, 0)) for draw in draws])
    slow = abs(np.linalg.eigvals(stack)).max(axis=1), pt.elasticity(stack)
    for ours, theirs in zip(quick, slow, strict=True):
        error = abs(bootstrap.limits(ours) - np.percentile(theirs, [2.5, 97.5], axis=0))
        assert (error <= 0.3 * theirs.std(axis=0) + 1e-12).all()


@pytest.mark.long
@pytest.mark.parametrize("size, skewed", [(300, False), (3000, False), (3000, True)])
def test_the_interval_covers_the_true_rate_95_times_in_100(size, skewed):
    rng, covered = np.random.default_rng(size), 0
    for _ in range(1000):
        stack = bootstrap.resample(simulated(size, rng, skewed), 3, FIRST, 1000, rng)
        low, high = bootstrap.limits(bootstrap.solve(stack)[0])
        covered += low <= TRUE <= high
    assert 925 <= covered <= 970


@pytest.mark.parametrize("lasting", [False, True])
def test_it_says_when_an_individuals_records_are_not_independent(lasting):
    rng = np.random.default_rng(3)
    young = rng.poisson(rng.gamma(0.5, 4, (200, 1 if lasting else 6)), (200, 6))
    tag, year = np.indices(young.shape)
    rows = {"tag": tag, "year": year, "now": np.ones_like(tag), "young": young}
    found = re.findall(r"about (\S+) times as wide", " ".join(pt.estimate(rows, **LINKED).notes))
    # The variance of a count is 2 by chance and 8 between individuals, and there are 5 steps.
    assert [*map(float, found)] == pytest.approx([(1 + 4 * 0.8) ** 0.5] * lasting, abs=0.15)


def test_the_json_is_that_of_analyze_and_more(tmp_path, capsys):
    (tmp_path / "r.csv").write_text(text(ROWS), "utf-8")
    (tmp_path / "m.csv").write_text(text(MATRIX))
    assert main(["estimate", str(tmp_path / "r.csv"), *FLAGS, "--json", "--step=6 months"]) == 0
    assert main(["analyze", str(tmp_path / "m.csv"), "--json", "--step=6 months"]) == 0
    ours, theirs = map(json.loads, capsys.readouterr().out.splitlines())
    assert (
        set(ours) > set(theirs) and ours["interval"][0] < ours["growth_rate"] < ours["interval"][1]
    )
    for key in ("matrix", "step", "growth_rate", "elasticity"):
        assert ours[key] == theirs[key]


def test_reports_keep_text_as_text_and_replace_nothing(tmp_path, capsys):
    file = tmp_path / "r.csv"
    pasted = SMALL.replace("J", "<b>$x^$").replace("A", "=1+1").replace("\n", ",<i>\n")
    file.write_text(pasted.replace("<i>", "site", 1))
    command = ["estimate", str(file), *FLAGS, "--by=site", "--report"]
    for name in ("r.html", "r.xlsx"):
        assert main([*command, str(tmp_path / name)]) == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert page.count("<img alt=") >= 5 and "Fates, &lt;i&gt;" in page
    assert not re.search("<[bi]>", page + pt.estimate(file, **COLUMNS, by="site")._repr_html_())
    cells = [cell for sheet in load_workbook(tmp_path / "r.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    (tmp_path / "r.html").write_text("mine")
    assert main([*command, str(tmp_path / "r.html")]) == 1
    assert main([*command, str(file), "--overwrite"]) == 1
    assert (tmp_path / "r.html").read_text() == "mine" and "itself" in capsys.readouterr().err


def test_the_examples_in_the_manual(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    manual = (Path(__file__).parents[2] / "book/records.md").read_text("utf-8")
    for name, content in re.findall(r"Here is `(\S+)`:\n\n```text\n(.*?)```", manual, re.S):
        Path(name).write_text(content)
    examples = re.findall(r"^popteach (estimate .*)\n(.*)", manual, re.M)
    assert len(examples) == 6
    for command, printed in examples:
        assert main(shlex.split(command)) == 0 and printed in capsys.readouterr().out
    exec(re.search("```python\n(.*?)```", manual, re.S)[1], names := {})
    assert names["result"].model.tolist() == [[0, 1], [0.5, 1]] and Path("south.xlsx").exists()
