"""The built site in a real browser. The `page` fixture fails on errors and outside requests."""

import re
from pathlib import Path

import numpy as np
import pdf
import pytest
import yaml
from accessible import violations
from playwright.sync_api import expect
from popteach_site import binder_link

ROOT = Path(__file__).parents[2]
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"], *(entry["file"] for part in TOC["parts"] for entry in part["chapters"])]
PHONE = {"width": 375, "height": 700}
SMALLEST = 10  # pixels

# For each block: how far its contents reach past the box that shows them, and its smallest text.
MEASURE = """() => {
  const blocks = "pre, table, div.math, span.math, .explorer svg[role], .chart svg, img, select";
  const seen = [...document.querySelectorAll(`article :is(${blocks})`)]
    .filter(x => x.checkVisibility() && !x.closest(".CodeMirror"));
  return seen.map(block => {
    let frame = block;
    while (frame.localName != "article" && (frame instanceof SVGElement
      || frame.matches("img, select") || getComputedStyle(frame).overflowX == "visible"))
      frame = frame.parentElement;
    const room = frame.getBoundingClientRect(), boxes = [block.getBoundingClientRect()], sizes = [];
    for (const part of [block, ...block.querySelectorAll("*")]) {
      if (part.closest("mjx-assistive-mml, option, mjx-math *")) continue;
      const words = [...part.childNodes].filter(x => x.nodeType == 3 && x.data.trim());
      for (const node of words) for (const word of node.data.matchAll(/\\S+/g)) {
        const range = new Range();
        range.setStart(node, word.index);
        range.setEnd(node, word.index + word[0].length);
        boxes.push(range.getBoundingClientRect());
      }
      const {a, b} = part.getScreenCTM?.() ?? {a: 1, b: 0};
      if (part.localName == "mjx-math") boxes.push(part.getBoundingClientRect());
      if (words.length || part.localName == "mjx-math")
        sizes.push(parseFloat(getComputedStyle(part).fontSize) * Math.hypot(a, b));
    }
    const reach = boxes.filter(box => box.width).flatMap(box =>
      [box.right - Math.min(room.right, innerWidth), Math.max(room.left, 0) - box.left]);
    const columns = block.matches("table") ? block.rows[0].cells.length
      : Math.max(0, ...block.textContent.split("\\n")
          .filter(line => /^\\s*(array\\()?\\[/.test(line))
          .map(line => line.split(/\\d[ ,]+[-\\d]/).length));
    return {
      what: `${block.localName}: ${(block.alt ?? block.textContent).trim().slice(0, 70)}`,
      hidden: Math.max(0, ...reach),
      text: Math.min(99, ...sizes),
      columns,
      cued: frame.tabIndex == 0 && /Scroll/.test(getComputedStyle(frame, "::after").content),
      picture: block.currentSrc ?? "",
      width: block.clientWidth - 2 * parseFloat(getComputedStyle(block).paddingLeft),
    };
  });
}"""


def open_on_a_phone(page, name):
    page.set_viewport_size(PHONE)
    page.goto(f"{name}.html")
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    page.evaluate("document.querySelectorAll('.concept-cover').forEach(x => x.remove())")
    page.add_style_tag(content=".concept-reply { display: block !important }")
    page.evaluate("window.MathJax?.startup?.promise")
    settle(page)


def settle(page):
    page.evaluate("""async () => {
      await Promise.all([document.fonts.ready, ...[...document.images].map(x => x.decode())]);
      for (let k = 0; k < 5; k++) await new Promise(requestAnimationFrame);
    }""")


def smallest_lettering(svg, width):
    """In pixels. Matplotlib writes each label as outlines 100 points high, scaled down."""
    points = 100 * min(map(float, re.findall(r"scale\(([\d.]+) -\1\)", svg)))
    return points * width / float(re.search(r'viewBox="0 0 ([\d.]+)', svg)[1])


def unreadable(page):
    """Whatever is cut off or too small. Only a wide matrix may scroll, and it must say so."""
    faults = []
    for block in page.evaluate(MEASURE):
        if block["picture"].endswith(".svg"):
            svg = page.request.get(block["picture"]).text()
            block["text"] = smallest_lettering(svg, block["width"])
        if block["hidden"] > 1.5 and not (block["cued"] and block["columns"] >= 5):
            faults.append(f"{block['hidden']:.0f} px cut off {block['what']}")
        if block["text"] < SMALLEST:
            faults.append(f"{block['text']:.1f} px text in {block['what']}")
    return faults


@pytest.mark.parametrize("name", PAGES)
def test_everything_on_a_page_can_be_read_on_a_phone(name, page):
    open_on_a_phone(page, name)
    assert page.locator("article .math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert not re.search(r"\$\S|\*\*\w+\*\*", " ".join(page.locator("article p").all_inner_texts()))
    assert unreadable(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert (
        page.evaluate("(a => a.scrollWidth - a.clientWidth)(document.querySelector('article'))") < 2
    )


@pytest.mark.parametrize("model", ["Oak", "Killer whale", "Loggerhead turtle", "Cactus"])
def test_the_calculators_results_can_be_read_on_a_phone(model, page):
    open_on_a_phone(page, "book/calculator")
    page.locator("#calculator select").select_option(model)
    settle(page)
    assert unreadable(page) == []


def test_the_measure_finds_what_is_cut_off_or_small_without_the_phone_layout(page):
    page.route("**/scrolling.js*", lambda route: route.fulfill(body=""))
    open_on_a_phone(page, "notebooks/11-integral-projection")
    page.add_style_tag(content="pre { white-space: pre !important }")
    page.evaluate("document.querySelectorAll('source').forEach(x => x.remove())")
    settle(page)
    faults = "\n".join(unreadable(page))
    assert "cut off pre" in faults and "cut off div" in faults and "px text in img" in faults


def test_wrapped_code_keeps_its_indentation_and_its_text(page, site):
    open_on_a_phone(page, "notebooks/01-life-cycles")
    lines = page.locator("article .cell_input pre .line:visible").evaluate_all("""lines =>
      lines.filter(line => line.textContent.trim()).map(line => {
        const range = new Range();
        range.selectNodeContents(line);
        const boxes = [...range.getClientRects()], letter = line.textContent.search(/\\S/);
        const later = boxes.filter(box => box.top > boxes[0].bottom - 3).map(box => box.left);
        const em = parseFloat(getComputedStyle(line).fontSize);
        return later.length ? (Math.min(...later) - boxes[0].left) / (0.6 * em) - letter : null;
      })""")
    hanging = [letters for letters in lines if letters is not None]
    assert hanging and min(hanging) > 1
    shown = page.locator("article .cell_input pre").all_text_contents()
    served = page.evaluate(
        """html => [...new DOMParser().parseFromString(html, "text/html")
          .querySelectorAll("article .cell_input pre")].map(pre => pre.textContent)""",
        (site / "notebooks/01-life-cycles.html").read_text("utf-8"),
    )
    assert shown == served


def test_a_matrix_too_wide_to_fit_keeps_its_rows_and_scrolls_by_keyboard(page):
    open_on_a_phone(page, "book/glossary")
    matrix = np.array2string(np.full((3, 9), 0.12345), max_line_width=200)
    page.locator("article").evaluate(
        """(article, text) => article.insertAdjacentHTML("afterbegin",
          `<div class="cell_output"><div class="highlight"><pre id="wide">${text}</pre>`)""",
        matrix,
    )
    wide = page.locator("#wide")
    expect(wide).to_have_class(re.compile("sideways"))
    assert unreadable(page) == []
    assert all(line.bounding_box()["height"] < 20 for line in wide.locator(".line").all())
    wide.press("ArrowRight")
    page.wait_for_function("document.querySelector('#wide').scrollLeft > 0")


def test_a_phone_gets_the_narrow_figures_without_scripts_and_paper_the_wide(browser, address):
    page = browser.new_page(java_script_enabled=False, viewport=PHONE)
    chosen = "images => images.map(x => [x.currentSrc.endsWith('-phone.svg'), x.alt.length > 20])"
    for media, narrow in (("screen", True), ("print", False)):
        page.emulate_media(media=media)
        page.goto(f"{address}notebooks/03-reproductive-value.html")
        found = page.locator("article img").evaluate_all(chosen)
        assert found and all(image == [narrow, True] for image in found)
    page.close()


@pytest.mark.parametrize("width", [375, 1280])
@pytest.mark.parametrize("name", ["04-sensitivity", "p1-loggerhead"])
def test_an_exercises_heading_is_lighter_than_its_sections(name, width, page):
    page.set_viewport_size({"width": width, "height": 700})
    page.goto(f"notebooks/{name}.html")
    pairs = page.locator("section:is([id^=exercise-], [id^=question-])").evaluate_all("""all =>
      all.map(x => [x, x.parentElement].map(section => {
        const style = getComputedStyle(section.querySelector("h1, h2, h3, h4"));
        return [parseFloat(style.fontSize), Number(style.fontWeight)];
      }))""")
    assert pairs and all(own[0] < above[0] and own[1] <= above[1] for own, above in pairs)


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_accessible(name, page):
    open_on_a_phone(page, name)
    assert [x for x in violations(page, "article") if x[0] in ("serious", "critical")] == []


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.small_site
def test_a_page_is_light_and_its_links_lead_somewhere(name, site):
    path = site / f"{name}.html"
    html = path.read_text("utf-8")
    for pictures in (r'<img[^>]* src="([^"]+)"', r'<source[^>]* srcset="([^"]+)"'):  # one or other
        images = [path.parent / source for source in re.findall(pictures, html)]
        assert sum(file.stat().st_size for file in [path, *images]) < 1_500_000
    links = re.findall(r'<a [^>]*href="([^"#:]+)[#"]', html)
    assert links and [link for link in links if not (path.parent / link).exists()] == []


def test_search_finds_a_chapter(page):
    page.goto("search.html?q=Bernardelli")
    expect(page.locator("#search-results").get_by_text("2. Power iteration").first).to_be_visible()


def test_the_phone_menu_opens_and_leads_on(page):
    page.set_viewport_size(PHONE)
    page.goto("notebooks/01-life-cycles.html")
    page.locator(".primary-toggle:visible").click()
    page.locator(".bd-links").get_by_text("4. Sensitivity").click()
    expect(page.locator("article h1")).to_contain_text("4. Sensitivity")


def test_the_phone_contents_close_on_the_chosen_section(page):
    page.set_viewport_size(PHONE)
    page.goto("notebooks/01-life-cycles.html")
    page.locator(".secondary-toggle:visible").click()
    page.locator("dialog[open]").get_by_text("Usual mistakes").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#usual-mistakes h2")).to_be_in_viewport()


def test_dark_mode_darkens_the_page_and_its_figures(page):
    page.emulate_media(color_scheme="dark")
    page.goto("notebooks/01-life-cycles.html")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(page.locator(".cell_output img").first).to_have_css("filter", re.compile("invert"))
    # axe passes over text that is exactly the colour of its background.
    behind_labels = page.locator(".text_html:has(.explorer)")
    expect(behind_labels).to_have_css("background-color", "rgba(0, 0, 0, 0)")
    expect(page.locator("body")).not_to_have_css("background-color", "rgb(255, 255, 255)")


def test_a_solution_and_its_output_stay_folded_until_asked_for(page):
    page.goto("notebooks/04-sensitivity.html")
    exercise = page.locator("section[id^=exercise-4-5]")
    output = exercise.get_by_text("predicted 1.0704")
    expect(output).to_be_hidden()
    exercise.get_by_text("Solution", exact=True).click()
    expect(output).to_be_visible()


def test_the_printed_book_has_its_maths_and_figures_and_clips_nothing(page, address):
    assert pdf.gather(page, address) == []
    assert page.locator("h1").count() == len(PAGES) - 2  # all but the calculator and class page
    assert page.locator(".math:not(:has(mjx-container))").count() == 0
    assert page.locator("img").count() > 60


def test_binder_links_appear_only_once_the_address_is_set(site):
    is_set = bool(yaml.safe_load((ROOT / "_config.yml").read_text())["repository"]["url"])
    assert ("mybinder" in (site / "notebooks/08-harvest.html").read_text("utf-8")) == is_set
    link = binder_link("https://github.com/OWNER/NAME.git", "main", "08-harvest.ipynb")
    assert link.endswith("/gh/OWNER/NAME/main?urlpath=lab/tree/my-course/08-harvest.ipynb")


def test_the_teaching_guide_covers_every_chapter(site):
    guide = (site / "book/teaching.html").read_text("utf-8")
    chapters = sum(bool(re.match(r"notebooks/(?!00)\d", name)) for name in PAGES)
    assert guide.count(">Objectives<") == guide.count(">Misconceptions<") == chapters
