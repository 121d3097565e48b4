"""Chapter 15's lists. The growth rates were worked out by hand, or with pandas for field data."""

import json
from pathlib import Path

import pytest
from accessible import violations
from in_page.census_lists import answer
from playwright.sync_api import expect
from reader import PATIENCE, Reader
from spreadsheets import FORMATS
from working import MASTERS

import popteach as pt

ROOT = Path(__file__).parents[2]
INPUTS = ROOT / "tests/inputs/census"
SIZES = {"breaks": ["2, 8, 20"]}
CLASSES = ["up to 2", "up to 8", "up to 20", "above 20"]
ENTERED = ["recruit0", "recruit1", "vegetative", "flower"]
# Headings and cells that would do harm if they were ever taken for HTML or for Python.
AWKWARD = """stage,fate,"<b>x</b>"");1/0#\\"
<i>a</i>,ad'ult,0
<i>a</i>,dead,0
ad'ult,ad'ult,2
ad'ult,dead,0
"""


def choose(file, *changes):
    """The reply after each change in turn, which must be one that the lists offer."""
    reply = answer(str(file), {})
    for change in changes:
        for name, value in change.items():
            control = controls(reply)[name]
            options = [x[0] if control["kind"] == "one" else x for x in control.get("options", [])]
            assert not options or {*value} <= {*options}
            reply = answer(str(file), json.loads(json.dumps(reply["choices"])) | {name: value})
    return reply


def controls(reply):
    return {x["name"]: x for x in reply["controls"]}


def run(code):
    exec(code, variables := {"pt": pt})
    return variables["result"]


def saved(folder, text):
    (file := folder / "plants.csv").write_text(text, "utf-8")
    return file


@pytest.mark.parametrize(
    "name, changes, rate",
    [
        ("restart", {}, 0.6204),
        ("newcomers", {}, 0.7328),
        ("newcomers", {"offspring_stage": ["tiny", "small"]}, 1.2071),
        ("survival_column", {}, 1.1009),
        ("wide", {}, 1.1754),
        ("zero_before_first", {}, 0.8333),
        ("columbine", {"offspring_stage": ENTERED[:1]}, 0.7033),
        ("columbine", {}, 0.7742),
        ("columbine", {"offspring_stage": ENTERED}, 0.8185),
        ("cryptantha", SIZES, 0.8390),
        ("cryptantha", SIZES | {"offspring_stage": CLASSES}, 0.8649),
        ("cryptantha", SIZES | {"recruits": ["count"], "count": ["284"]}, 0.8390),
        ("lepanthes", {}, 0.9136),
    ],
)
def test_the_lists_alone_reach_the_right_rate_and_so_does_their_call(name, changes, rate):
    file = INPUTS / f"{name}.csv"
    if not file.exists() and not (file := ROOT.parent / f"shared/field/{name}.csv").exists():
        pytest.skip("The field data are not in ../shared/field.")
    reply = choose(file, changes)
    assert run(reply["code"]).growth_rate == pytest.approx(rate, abs=5e-5)
    assert f"λ = {rate:.4f}, from" in reply["parts"][1]["text"]
    assert "<caption>Fates" in reply["parts"][0]["html"]
    said = [reply["news"], *(x.get("text", "") for x in reply["parts"])]
    assert not [x for x in said if "--" in x or "=" in x.replace(" = ", "")]


def test_only_the_lists_that_apply_are_shown():
    steps = {*controls(choose(INPUTS / "survival_column.csv"))}
    tags, wide = ({*controls(choose(INPUTS / f"{x}.csv"))} for x in ("newcomers", "wide"))
    assert steps - tags == {"fate", "missing"} and tags - steps == {"id", "time", "dead"}
    assert tags - wide == {"id", "time"} and not {"breaks", "count", "sheet", "dormant"} & tags


def test_headings_that_cannot_be_guessed_are_asked_for(tmp_path):
    file = saved(tmp_path, "a,b,c\nJ,A,0\nJ,gone,0\nA,A,2\nA,gone,0\nA,,1\n")
    assert "fill in “Column of stages or sizes”, “Column of fates”" in choose(file)["news"]
    columns = {"stage": ["a"], "fate": ["b"], "offspring": ["c"], "dead": ["gone"]}
    assert "“Missing individuals”" in choose(file, columns)["news"]
    reply = choose(file, columns, {"missing": ["drop"], "step": ["1 year"]})
    assert reply["news"] == "λ = 1.000: holds about steady"  # [[0, 1], [0.5, 0.5]]


def test_a_refusal_names_the_list_that_mends_it(tmp_path):
    file = saved(tmp_path, "stage1,stage2,stage3,pods1,pods2\n2,0,2,1,0\n2,2,0,1,1\n1,2,2,0,1\n")
    assert "add “dormant” under “Absent, then seen again”" in choose(file)["news"]
    assert run(choose(file, {"dormant": ["yes"]})["code"]).stages[-1] == "dormant"


def test_a_second_column_of_offspring_is_said_to_need_code():
    said = [x.get("text", "") for x in choose(INPUTS / "seed_bank.csv")["parts"]]
    assert [x for x in said if "to_bank" in x and "change the code" in x and "=" not in x]


def test_the_dead_may_simply_have_no_more_rows(tmp_path):
    file = saved(tmp_path, (INPUTS / "wide.csv").read_text().replace("dead", ""))
    assert "λ = 1.175" in choose(file, {"missing": ["dead"]})["news"]


def test_a_column_in_which_1_means_dead(tmp_path):
    file = saved(tmp_path, "stage,fate,dead,young\nA,A,0,1\nA,A,0,0\nA,A,0,0\nA,,1,0\n")
    assert "λ = 1.000" in choose(file)["news"]  # 3/4 survive, and there is 1/4 of a birth


def test_cells_that_look_like_arguments_are_quoted_as_they_are(tmp_path):
    file = saved(tmp_path, "stage,fate,young\nA,A,1\nA,dead,0\nA,missing=True,0\n")
    reply = choose(file)
    assert "'missing=True'" in reply["news"] and "missing" not in controls(reply)


def test_a_gap_between_censuses_can_be_left_out(tmp_path):
    rows = ["1,2001,A,1", "1,2002,A,0", "1,2009,A,3", "1,2010,dead,0"]
    file = saved(tmp_path, "\n".join(["tag,year,stage,seedlings", *rows]))
    assert "“year” under “Leave out rows by”, and then tick “2002”" in choose(file)["news"]
    assert "λ = 2.500" in choose(file, {"filter": ["year"], "where": ["2002"]})["news"]


def test_bad_limits_are_refused_and_lose_no_choice(tmp_path):
    rows = [f"{k}.5,{'dead' if k % 3 == 0 else 12 - k},{k}" for k in range(12)]
    file = saved(tmp_path, "\n".join(["size,size_next,seedlings", *rows]))
    good = {"breaks": ["4"], "offspring_stage": ["above 4"]}
    assert "Give rising numbers" in choose(file, good, {"breaks": ["four"]})["news"]
    mended = choose(file, good, {"breaks": ["four"]}, {"breaks": ["4"]})
    assert mended["code"] == choose(file, good)["code"] and "above 4" in mended["code"]


def test_rows_can_be_left_out_and_stages_put_in_order():
    changes = {"filter": ["census"], "where": ["2022"], "stages": ["adult", "young"]}
    result = run(choose(INPUTS / "wide.csv", changes)["code"])
    assert result.fates.tolist() == [[1, 1], [0, 0], [1, 0]] and result.stages[0] == "adult"


def test_a_sheet_can_be_chosen(tmp_path):
    rows = [["stage", "fate", "seedlings"], ["A", "A", 1], ["A", "dead", 0]]
    (file := tmp_path / "plots.xlsx").write_bytes(
        FORMATS["ods"]({"Hill": rows, "Bog": [*rows, ["A", "A", 2]]})
    )
    assert "λ = 1.667" in choose(file)["news"]
    assert "λ = 1.000" in choose(file, {"sheet": ["Hill"]})["news"]


def test_a_file_that_is_no_table_is_refused_and_writes_no_code(tmp_path):
    reply = choose(saved(tmp_path, "Notes\n"))
    assert "no row of headings" in reply["news"] and not reply["code"]


def test_in_jupyterlab_a_cell_prints_the_call(capsys):
    (cell,) = [x for x in MASTERS["census"].cells if x.source.startswith("my_file = ")]
    exec(cell.source.replace('""', repr(str(INPUTS / "wide.csv")), 1), {})
    call = capsys.readouterr().out.partition("\n\n")[2]
    assert run(call).growth_rate == pytest.approx(1.1754, abs=5e-5)


@pytest.mark.long
def test_on_a_phone_the_lists_write_the_call_but_never_over_typed_code(page, tmp_path):
    page.set_viewport_size({"width": 375, "height": 700})
    reader, news = Reader(page, "census"), page.locator(".census-news")
    cell, own = page.locator(".tag_census-lists"), page.get_by_label("Use my own file")

    def says(words):
        expect(news).to_contain_text(words, timeout=PATIENCE)

    # The browser's integers have 32 bits, so each layout is tried there too.
    for name, rate in {"wide": 1.175, "zero_before_first": 0.833, "newcomers": 0.733}.items():
        own.set_input_files(INPUTS / f"{name}.csv")
        says(f"λ = {rate}")
    expect(page.get_by_text("seems to have a row for each individual and census")).to_be_visible()
    entered = page.get_by_role("group", name="Stages that recruits enter")
    for stage in ("tiny", "small"):
        entered.get_by_label(stage).press("Space")
    says("λ = 1.207")
    expect(entered.get_by_label("small")).to_be_focused()
    page.get_by_role("button", name="Move up: adult").press("Enter")
    expect(cell).to_contain_text('stages=["tiny", "adult", "small"]', timeout=30_000)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert violations(page, ".live-bar:has(.census-lists)") == []
    call = reader.text(cell)
    assert call in [x["source"] for x in reader.download(tmp_path / "mine.ipynb")["cells"]]

    page.reload()
    own.set_input_files(INPUTS / "newcomers.csv")
    says("λ = 1.207")
    stored = json.loads((INPUTS.parents[1] / "stored/browser-1-lists.json").read_text("utf-8"))
    page.evaluate("localStorage.clear()")
    page.evaluate("kept => Object.entries(kept).forEach(x => localStorage.setItem(...x))", stored)
    page.reload()
    own.set_input_files(INPUTS / "newcomers.csv")
    says("λ = 1.207")
    reader.run(cell)
    expect(reader.output(cell)).to_contain_text("λ = 1.2071")

    reader.type(cell, "# my own code")
    own.set_input_files(saved(tmp_path, AWKWARD))
    says("fill in “Column of offspring”")
    page.get_by_label("Column of offspring").select_option(index=3)
    says("λ = 1.000")
    results = page.locator(".census-results")
    expect(results.get_by_role("table").first).to_contain_text("<i>a</i>")
    assert page.locator(":is(.census-lists, .census-results) :is(b, i)").count() == 0
    assert reader.text(cell) == "# my own code"
    call = results.locator("pre").inner_text().replace("plants.csv", "")
    assert run(call.replace('""', repr(AWKWARD), 1)).growth_rate == pytest.approx(1)
