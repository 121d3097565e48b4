"""The calculator page, whose mathematics is a second copy, in JavaScript."""

import re

import numpy as np
import planted
import pytest
from advised import BAD_BIRTHS, BIRTHS, CASES, DEER, SEEDS
from playwright.sync_api import expect
from published import PATHS, SIMPLE, assert_exact, records

import popteach as pt
from popteach.maths.support.steps import as_step, growth_in_words

ANALYSE = """matrices => matrices.map(A => {
    try { return Maths.analyse(A, A.map((_, i) => `s${i}`)); }
    catch (error) { return {refused: error.message}; }
})"""
# A link as format 1 writes it. It must open in every later release.
LINK = "#v=1&matrix=0_0_6*1%2F2_0_0*0_1%2F3_0&stage=Egg&stage=Grub&stage=K%C3%A4fer&start=60&start=0&start=0"  # noqa: E501
LINK_2 = "#v=2&matrix=0_2*0.1_1.2&stage=Seed&stage=Herb&start=5&start=9&step=6+months&births=1%2C+Herb+to+Herb+%3D+0.4"  # noqa: E501
ADVISE = """models => models.map(([A, stages, F]) => Advice.notes(A, stages, F, {name: "step"}))"""


@pytest.fixture
def calculator(page):
    page.goto("book/calculator.html")
    page.get_by_text("Paste from a spreadsheet").click()
    return page


def paste(page, text):
    fill = "(box, text) => { box.value = text; box.dispatchEvent(new Event('input')); }"
    page.locator("#paste").evaluate(fill, text)


def test_published_matrices(calculator):
    chosen = records(*SIMPLE)
    for record, found in zip(
        chosen, calculator.evaluate(ANALYSE, [r["A"] for r in chosen]), strict=True
    ):
        found["lambda"] = found["rate"]
        for key in ("lambda", "w", "v", "sensitivity", "elasticity"):
            assert_exact(np.array(found[key], dtype=float), record["exact"][key], key)


@pytest.mark.parametrize(
    "kind, words", [("repeated_root", "repeated root"), ("zero_growth", "λ is 0")]
)
def test_published_matrices_without_vectors(calculator, kind, words):
    for record in records(kind):
        (found,) = calculator.evaluate(ANALYSE, [record["A"]])
        assert words in found["why"] and "w" not in found
        assert_exact(float(found["rate"]), record["exact"]["lambda"])


def test_published_matrices_with_gaps(calculator):
    for found in calculator.evaluate(ANALYSE, [r["A"] for r in records("missing")]):
        assert "Missing value in row" in found["refused"]


@pytest.mark.small_site
def test_choose_edit_and_share(calculator):
    calculator.get_by_label("Model").select_option("Loggerhead turtle")
    expect(calculator.locator("#sentence")).to_have_text("λ = 0.951582: falls 4.8 % a year")
    for value in ("0.6477", "434.4", "(68.32)", "0.2796"):
        expect(calculator.locator("#results")).to_contain_text(value)
    calculator.get_by_label("Row 2, column 1").fill("-1")
    expect(calculator.locator("#sentence")).to_contain_text("Negative entry in row 2, column 1")
    expect(calculator.locator("#results")).to_be_empty()
    calculator.get_by_label("Row 2, column 1").fill("1")
    calculator.reload()
    expect(calculator.locator("#sentence")).to_contain_text("λ = 0.9744")


def test_a_stored_link_opens_whole(page):
    page.goto(f"book/calculator.html{LINK}")
    expect(page.locator("#sentence")).to_have_text("λ = 1.000000: holds about steady")
    expect(page.get_by_label("Name of stage 3")).to_have_value("Käfer")
    expect(page.locator(".chart")).to_contain_text(
        "10 after 50 steps"
    )  # 60 × 1/2 × 1/3, after 3k + 2 steps


@pytest.mark.parametrize(
    "text",
    [
        "0\t1\t4\n0.7\t0\t0\n0\t0.5\t0\n",
        "\t1\t4\r\n0,7\t\t\r\n\t0,5\t\r\n",
        "\tone\ttwo\tthree\none\t0\t1\t4\ntwo\t0.7\t-\t-\nthree\t0\t1/2\t0",
        '"one, young",two,three\n0,1,4\n0.7,0,0\n0,0.5,0',
        "Age 1;0;1;4\nAge 2;0,7;0;0\nAge 3;0;0,5;0",
        "0  1  4\n.7 0 0\n0 5e-1 0",
    ],
)
def test_pasting(calculator, text):
    calculator.get_by_label("Model").select_option("Oak")
    paste(calculator, text)
    expect(calculator.locator("#sentence")).to_contain_text("λ = 1.32528")


def test_a_model_of_the_course_keeps_its_own_step(calculator):
    calculator.get_by_label("Model").select_option("Oak")
    expect(calculator.locator("#step")).to_have_value("5 years")
    expect(calculator.locator("#sentence")).to_contain_text("1.7")  # per cent a year


@pytest.mark.parametrize(
    "text, words",
    [
        ("0\t1\t4\n0.7\t0\t0", "square"),
        ("0\t1\nNA\t0", "Missing value in row 2, column 1"),
        ("0\t1\n0.7x\t0", "row 2, column 1"),
        ("0\t1,000\n0.7\t0", "row 1, column 2"),
        ("\ta\tb\nb\t0\t1\na\t1\t0", "different orders"),
        ("\n".join(["\t".join("1" * 61)] * 61), "limit is 60"),
    ],
    ids=range(6),
)
def test_a_bad_paste_is_refused_and_nothing_is_lost(calculator, text, words):
    paste(calculator, text)
    expect(calculator.locator("#paste-fault")).to_contain_text(words)
    expect(calculator.get_by_label("Row 1, column 3")).to_have_value("4")


def test_sixty_stages_and_a_worthless_first_stage(calculator):
    paste(calculator, "\n".join(["\t".join("1" * 60)] * 60))
    expect(calculator.locator("#sentence")).to_contain_text("λ = 60.000000")
    paste(calculator, "0.5 1\n0 1.2")
    expect(calculator.locator("#results")).to_contain_text("first stage has a value of 0")


def test_names_stay_text_when_pasted_and_when_linked(calculator):
    name = "<img src=x onerror=alert(1)>$a$"
    paste(calculator, f"{name}\t0\t2\n<b>b</b>\t0.5\t0.5")
    for _ in range(2):
        expect(calculator.locator("#results th", has_text=name).first).to_be_visible()
        assert calculator.locator("#calculator :is(img, b, mjx-container)").count() == 0
        calculator.reload()


def test_a_broken_link_says_so(page):
    page.goto("book/calculator.html#v=1&matrix=0_1*0.5")
    expect(page.locator("#link-fault")).to_contain_text("could not be read")


def test_a_stored_link_with_a_step_and_births_opens_whole(page):
    page.goto(f"book/calculator.html{LINK_2}")
    # λ = 0.6 + √0.56, and two steps make a year.
    expect(page.locator("#sentence")).to_have_text(
        "λ = 1.348331: grows 34.8 % a step (6 months), which is 81.8 % a year"
    )
    expect(page.get_by_label("Births")).to_have_value("1, Herb to Herb = 0.4")
    expect(page.locator("#advice")).to_have_count(0)
    page.get_by_role("button", name="Copy link").click()
    assert page.url.endswith(LINK_2)


def test_an_unknown_step_is_never_a_year(calculator):
    paste(calculator, "0 12\n0.1 0")  # over a model whose step was a year
    shown = calculator.locator("#sentence, #results")
    expect(shown).to_contain_text(["9.5 % a step", "multiple of 2 steps"])
    calculator.get_by_label("Step", exact=True).fill("1 yaer")
    expect(calculator.locator("#step-fault")).to_contain_text("The units are")
    assert "year" not in " ".join(shown.all_text_contents()).lower()
    calculator.get_by_label("Step", exact=True).fill("weekly")
    paste(calculator, "0 11\n0.1 0")
    expect(shown).to_contain_text(["a step (1 week)", "after 50 weeks"])


def test_declaring_births_ends_the_advice_and_is_kept(calculator):
    paste(calculator, "\n".join(",".join(map(str, row)) for row in DEER.matrix))
    births = re.search("typing “(.*?)”", calculator.locator("#advice").inner_text())[1]
    calculator.get_by_label("Births").fill(births)
    for _ in range(2):
        expect(calculator.locator(".born")).to_have_count(2)
        expect(calculator.locator("#advice")).to_have_count(0)
        calculator.reload()


def assert_same_advice(calculator, models):
    def gist(note):  # each says in its own way where to declare births, and rounds its own ties
        note = re.sub(r'as in births="(.*?)"|by typing “(.*)” in the Births box', r"\1\2", note)
        number = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"
        figures = [float(x) for x in re.findall(number, note)]
        return re.sub(number, "#", note), pytest.approx(figures, rel=1.1e-3)

    given = [[m.tolist(), [*m.stages], None if m.births is None else m.F.tolist()] for m in models]
    for model, notes in zip(models, calculator.evaluate(ADVISE, given), strict=True):
        found = [(words, figures.expected) for words, figures in map(gist, notes)]
        assert found == [*map(gist, pt.advice(model))], model


@pytest.mark.small_site
def test_the_advice_is_pythons(calculator):
    models = [pt.Model(A) for A, _ in CASES] + [DEER, pt.Model(DEER, births="1, 3")]
    models += [pt.Model([[0, 0, 2], [0.3, 0.5, 0], [0, x, 0.8]]) for x in (0.508, 0.512)]
    rng = np.random.default_rng(0)
    for n in rng.integers(1, 7, 300):
        A = rng.lognormal(-1, 1.2, (n, n)) * (rng.random((n, n)) < 0.5)
        models += [pt.Model(A), pt.Model(A, births=rng.random((n, n)) < 0.3)]
    assert_same_advice(calculator, models)


@pytest.mark.long
def test_the_advice_on_published_matrices_is_pythons(calculator):
    models = [pt.Model(record["A"]) for record in records(*SIMPLE)]
    for A, F in planted.sound(PATHS[0]):
        for _, B, births, _ in [*planted.slips(A, F)][:5] if len(A) < 10 else []:
            models += [pt.Model(B), pt.Model(B, births=births)]
    assert_same_advice(calculator, models)


def test_births_and_steps_are_read_as_python_reads_them(calculator):
    def attempt(code, *given):
        script = f"([x, y, z]) => {{ try {{ return {code} }} catch (e) {{ return e.message }} }}"
        return calculator.evaluate(script, [*given])

    for text in [*BIRTHS, *BAD_BIRTHS]:
        found = attempt("Declaring.births(x, y, z)", text, SEEDS.tolist(), [*SEEDS.stages])
        if text in BIRTHS:
            assert found == pt.Model(SEEDS, births=text).F.tolist()
        else:
            assert BAD_BIRTHS[text] in found
    for step in ("", "Annual", "five years", "24 months", "1/2 year", "a day", "2 seasons", "3h"):
        for rate in (0, 0.97, 1, 1.0003, 31):
            found = attempt("Showing.sentence(x, Declaring.step(y))", rate, step)
            assert found.split(":")[1] == growth_in_words(rate, as_step(step or None)).split(":")[1]
    for step in ("5", "0 years", "1/0 year", "constructor"):
        assert "The units are" in attempt("Declaring.step(x)", step)


@pytest.mark.parametrize(
    "text, last",
    [
        ("##   a   b\n## a 0.0 1.8\n## b 0.35 0.6", "b"),
        ("\t1\t2\n1\t0\t1.8\n2\t0.35\t0.6", "2"),
        ("   0    1\n0  0  1.8\n1  0.35  0.6", "1"),
        ("age,0-4,5+\n0-4,0,1.8\n5+,0.35,0.6", "5+"),
    ],
)
def test_printouts_and_stages_named_by_number(calculator, text, last):
    paste(calculator, text)
    expect(calculator.locator("#sentence")).to_contain_text("λ = 1.148528")
    expect(calculator.get_by_label("Name of stage 2")).to_have_value(last)


OTHER_TABLES = [
    "from,to,value\n1,2,0.35\n2,1,1.8\n2,2,0.6",
    "from,to,value\nchick,adult,0.35\nadult,chick,1.8\nadult,adult,0.6",
    "2 1 1.8\n1 2 0.35\n2 2 0.6",
    "von;nach;Wert\n1;2;0,35\n2;1;1,8\n2;2;0,6",
    "year,calf,adult\n2019,30,88\n2020,34,91\n2021,0,0",
    "2019,0,1\n2020,0,2\n2022,1,1",
    ",calf,adult\nnorth,30,88\nsouth,34,91",
    "x,surv,young\n0,1,0\n1,0.5,1.2\n2,0.2,2",
    "lx,mx\n1,0\n0.5,2",
    ",a11,a12,a21,a22\n" + "\n".join(f"{name},0,1.8,0.35,0.6" for name in "wxyz"),
    "site,F,G\nnorth,1.8,0.3\nsouth,1.5,0.4",
    "2018,1,0,1.8\n2018,2,0.35,0.6\n2019,1,0,1.5\n2019,2,0.3,0.65",
    "0\t1.8\n0.35\t0.6\n\n0\t1.5\n0.3\t0.65",
    "\n\t\t\t\t\n".join(["0\t1.8\t\t0\t1.5\n0.35\t0.6\t\t0.3\t0.65"] * 2),
    "\\begin{pmatrix}\n0 & 1.8 \\\\\n0.35 & 0.6\n\\end{pmatrix}",
    "[0 1.8;0.35 0.6]",
    "species\tyear\tmatA\nAster\t2019\t[0 1.8;0.35 0.6]\nAster\t2020\t[0 1.5;0.3 0.65]",
    ",a,b,Total\na,0,0.8,0.8\nb,0.3,0.6,0.9\nTotal,0.3,1.4,1.7",
]


def test_other_tables_are_sent_to_chapter_13(calculator):
    for text in OTHER_TABLES:
        paste(calculator, text)
        assert calculator.locator("#paste-fault a").all_inner_texts() == ["Chapter 13"], text
        expect(calculator.get_by_label("Row 1, column 3")).to_have_value("4")


def test_no_published_matrix_is_taken_for_another_table(calculator):
    texts = ["\n".join("\t".join(map(str, row)) for row in r["A"]) for r in records(*SIMPLE)]
    sizes = calculator.evaluate("all => all.map(x => Reading.pasted(x).cells.length)", texts)
    assert sizes == [text.count("\n") + 1 for text in texts]
