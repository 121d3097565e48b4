"""Problem set 6, from an instructor's file to a link, keys and marks."""

import json
from collections import Counter
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import nbformat
import pytest
from classes import grades
from popteach.exercises.questions.shared import own_species
from popteach.exercises.questions.shared.class_link import sign_in

import popteach as pt
from popteach.commands.main import main
from popteach_classroom import editions, own_rubrics, rates_cell, species_models, written_answers
from popteach_classroom.assigning import assign
from popteach_classroom.class_file import Classroom
from popteach_classroom.errors import ClassroomError
from popteach_classroom.typeset import html, typeset

STORED = json.loads((Path(__file__).parents[1] / "stored/link-2-species.json").read_text("utf-8"))
ODD = "<b>$x$ `a` \\ 'é'"
HERB = f",Seeds,{ODD},Adults\nSeeds,0.3,0,2.5\n{ODD},0.1,0.6,0.6\nAdults,0,0.3,0.7\n"
THREE = "".join(
    f"{name}\n,Young,Old\nYoung,0,{births}\nOld,0.4,0.7\n\n"
    for name, births in (("Wren", 2), ("Tit", 1.5), ("Owl", 0.6))
)


def settings(link):
    return dict(parse_qsl(urlsplit(link).query))


def in_the_page(link, student, group=""):
    return rates_cell.from_code(sign_in("species", {}, link, student, group, {})["rates"])


@pytest.fixture
def run(tmp_path, capsys):
    """The command's status and what it printed."""

    def run(models, *options, roster="id,group\nann,\nbo,Red\ncy,red"):
        (tmp_path / "roster.csv").write_text(roster, "utf-8")
        (tmp_path / "herb.csv").write_text(models, "utf-8")
        given = ["--models", str(tmp_path / "herb.csv")] * bool(models)
        where = ["--roster", str(tmp_path / "roster.csv"), "--out", str(tmp_path / "class")]
        status = main(["assign", "species", *where, "--site", "https://a.org", *given, *options])
        return status, "".join(capsys.readouterr())

    return run


def assigned(tmp_path):
    return Classroom.load(tmp_path / "class").assignments["species"]


def link_in(printed):
    return settings(next(line for line in printed.splitlines() if line.startswith("https")))


def test_one_matrix_gives_each_student_or_group_their_own_rates(run, tmp_path):
    status, printed = run(
        HERB, "--step", "6 months", "--births", "Seeds to Seeds=0, 3 to 1, 3 to 2=0.4"
    )
    rates = assigned(tmp_path).rates
    assert status == 0 and "herb: 3 stages, and a step of 6 months. λ = " in printed
    assert f"survival: 0.2 to {ODD}; 0.7 to Adults" in printed and "taken to be" not in printed
    assert rates["ann"] != rates["bo"] == rates["cy"] == in_the_page(link_in(printed), "x", "RED")
    assert rates["ann"] == in_the_page(link_in(printed), "Ann")
    key = editions.read(tmp_path / "class/keys/ann/species.ipynb")
    assert rates_cell.published(key) == rates["ann"] and rates["ann"]["stages"][1] == ODD
    rate = pt.growth_rate(own_species.model(rates["ann"]))
    assert f"6 months: λ = {rate:.3f}" in "".join(cell.source for cell in key.cells)
    shown = html(typeset(own_rubrics.filled("{the highest sensitivity}", rates["ann"])))
    assert "&lt;b&gt;$x$" in shown and "<math" not in shown


def test_the_same_for_all_is_the_files_own_matrix(run, tmp_path):
    _, printed = run(THREE, "--same-for-all", "--matrix", "Tit")
    assert "taken to be 1 year" in printed and "taken to be the top row" in printed
    rates = in_the_page(link_in(printed), "anybody")
    assert rates["births"] == [[0, 1.5], [0, 0]] and rates == assigned(tmp_path).rates["ann"]


@pytest.mark.parametrize("size", [3, 31, 300])
def test_several_matrices_are_dealt_evenly(size, tmp_path):
    (file := tmp_path / "birds.csv").write_text(THREE)
    (roster := tmp_path / "roster").write_text("\n".join(f"s{k}" for k in range(size)))
    models = [one.rates for one in species_models.read(file, ["1 year", "Owl: 2 years"])]
    assert [one["step"] for one in models] == ["1 year", "1 year", "2 years"]
    where = {"site": "https://a.org", "notebooks": False, "models": models}
    link = settings(assign("species", roster, tmp_path / "class", **where).link)
    rates = assigned(tmp_path).rates
    assert all(own in models and own == in_the_page(link, x) for x, own in rates.items())
    counts = Counter(own["species"] for own in rates.values()).values()
    assert len(counts) == 3 and max(counts) - min(counts) <= 1


def test_assigning_again_changes_nobodys_model(run, tmp_path):
    link, before = link_in(run(THREE)[1]), assigned(tmp_path).rates
    status, printed = run(THREE, "--step", "2 years")
    assert status == 1 and "Nothing was changed" in printed
    for models in (THREE, ""):
        assert link_in(run(models, roster="id\nlate")[1]) == link
    assert assigned(tmp_path).rates == before | {"late": in_the_page(link, "late")}


@pytest.mark.parametrize(
    ("models", "options", "reason"),
    [
        ("0,2\n0.5,0", [], "cycle for ever"),
        ("0,2,0\n0.5,0.5,0\n0,0.2,0.9", [], "Not every stage leads"),
        (HERB, ["--births", "3 to 1"], "more than 1 for Adults: it is 1.3 (0.6 to <b>"),
        (HERB.replace("0.7", "1.7"), [], "; 1.7 to Adults). The births are taken"),
        ("0.6,0.5,0\n2,0,0.4\n3,0,0.2", [], "probably transposed"),
        (",adult,young\nadult,0.6,0.3\nyoung,1.5,0", [], "in the opposite order"),
        ("0,2\n0.5,0.5", ["--step", "1 generation"], "a length of time"),
        ("0,2\n0.5,0.5", ["--step", "1 hour"], "too extreme"),
        ("0,2\n0.5,0.5", ["--step", "1 year", "--step", "2 years"], "two steps"),
        ("0,2\n0.5,0.5", ["--births", "1, 2"], "both births and survival"),
        ("0,2\n0.5,0.5", ["--births", "2 to 1=2", "--births", "2 to 1=1.8"], "contradicts"),
        ("0,2\n0.5,0.0001", [], "thousands of steps"),
        (("0.01," * 12 + "0.01\n") * 13, [], "12"),
        ("0,2\n0.5,0.5\n\n" * 13, [], "the limit is 12"),
        (THREE, ["--same-for-all"], "Choose one with --matrix"),
        ("", ["--step", "1 year"], "go with --models"),
    ],
)
def test_a_model_that_cannot_be_set_is_refused_with_the_reason(
    run, tmp_path, models, options, reason
):
    status, printed = run(models, *options)
    assert status == 1 and reason in printed and not (tmp_path / "class").exists()


@pytest.mark.parametrize("step", ["5", "1 season", "1 hour"])
def test_a_refused_step_brings_no_talk_of_births_or_of_units_that_will_not_do(run, step):
    status, printed = run("0,2\n0.5,0.5", "--step", step)
    assert status == 1 and "births" not in printed and "generation" not in printed


@pytest.mark.parametrize(
    ("models", "births", "said"),
    [
        ("0.6,0.8\n0.5,0.5", [[0.6, 0.8], [0, 0]], "the whole top row. If"),
        ("0.4,0.8\n0.5,0.5", [[0, 0.8], [0, 0]], "except for its first entry. If"),
        ("0.3,0,9\n0.1,0,2\n0,0.3,0.7", [[0, 0, 9], [0, 0, 2], [0, 0, 0]], "to Stage 2. If"),
        ("0.3,0,9\n0.1,0,0.2\n0,0.3,0.7", [[0, 0, 9], [0, 0, 0], [0, 0, 0]], "first entry. If"),
    ],
)
def test_more_entries_are_taken_for_births_only_if_survival_is_impossible(
    tmp_path, models, births, said
):
    (file := tmp_path / "herb.csv").write_text(models)
    (one,) = species_models.read(file)
    assert one.rates["births"] == births and said in one.assumed[-1]


@pytest.mark.parametrize(("count", "name"), [(1, "herb"), (2, "herb 1"), (2, "1")])
def test_a_matrix_with_no_title_answers_to_the_name_that_the_preview_shows(tmp_path, count, name):
    (file := tmp_path / "herb.csv").write_text("0,2\n0.5,0.5\n\n0,3\n0.5,0.5\n"[: 13 * count])
    steps = [one.rates["step"] for one in species_models.read(file, [f"{name}: 5 years"])]
    assert steps == ["5 years", "1 year"][:count]


def test_a_seed_bank_that_is_counted_as_births_is_pointed_out(run):
    note = "(0.3) is counted as births"
    assert note in run(HERB, "--preview", "--births", "Seeds, 3 to 2=0.4")[1]
    assert note not in run(HERB, "--preview", "--births", "3 to 1, 3 to 2=0.4")[1]


@pytest.mark.parametrize("site", ["https://a.org/course", None])
@pytest.mark.parametrize("own", [True, False])
def test_a_handout_stands_alone_and_has_the_turtles_note_only_for_turtles(site, own, tmp_path):
    (file := tmp_path / "birds.csv").write_text(THREE)
    (roster := tmp_path / "roster").write_text("ann")
    models = [one.rates for one in species_models.read(file)] if own else None
    assign("species", roster, tmp_path / "class", site=site, models=models)
    cells = editions.read(tmp_path / "class/release/ann/species.ipynb").cells
    text = "\n".join(cell.source for cell in cells)
    assert ("uses fecundity as fertility" in text) != own and "../book" not in text
    assert (f"a [mask]({site}/book/python.html#masks)." if site else "use a mask.") in text
    course = written_answers.Course("species", assigned(tmp_path))
    ours = [x for x in cells if x.cell_type == "markdown" and not editions.is_answer(x)]
    assert not any(rest.strip() for x in ours for _, rest in course.pieces(x.source))


def test_a_preview_writes_nothing(run, tmp_path):
    status, printed = run(THREE, "--preview")
    assert status == 0 and "Wren: 2 stages" in printed and not (tmp_path / "class").exists()


def test_models_that_would_make_the_link_too_long_are_refused():
    (rates,), _ = own_species.unpack(one := settings(STORED[0]["link"])["models"])
    many = [own_species.draw(one, "0", str(k)) for k in range(80)]
    assert rates not in many
    with pytest.raises(ClassroomError, match="the limit is 1,800"):
        species_models.setting(many, "0", [])


@pytest.mark.parametrize("stored", STORED, ids=["one", "several"])
def test_a_stored_link_draws_as_it_did_and_any_damage_to_it_is_noticed(stored):
    link = settings(stored["link"])
    for student in stored["students"]:
        assert in_the_page(link, student["typed"], student["group"]) == student["rates"]
    whole = link["models"]
    cut = [whole[:k] for k in range(whole.rindex("."))]
    cut += [whole[:k] + whole[k + 1 :] for k in range(whole.rindex("."))]
    for models in cut:
        with pytest.raises(pt.ModelError, match="Part of this link"):
            in_the_page(link | {"models": models}, "ann")


@pytest.mark.long
def test_keys_get_full_marks_and_the_practice_model_is_flagged(run, tmp_path):
    run(HERB, "--births", "3 to 1, 3 to 2=0.4", roster="id\nann\nbo\ncy")
    room = tmp_path / "class"
    (room / "release/bo/species.ipynb").replace(room / "keys/bo/species.ipynb")
    key = editions.read(room / "keys/cy/species.ipynb")
    rates_cell.cell_of(key).source = rates_cell.cell_of(
        editions.read(editions.masters()[-1])
    ).source
    nbformat.write(key, room / "keys/cy/species.ipynb")
    assert main(["grade", str(room), str(room / "keys"), "--jobs", "1"]) == 0
    rows = grades(room)
    assert rows["ann"]["score"] == rows["ann"]["auto_max"] == "22" and rows["bo"]["score"] == "0"
    assert "On the practice model, it scores 22 of 22" in rows["cy"]["notes"]
    page = (room / "species/written.html").read_text("utf-8")
    assert "{the step}" not in page and "<b>$x$" not in page and "<code>herb</code>" in page
