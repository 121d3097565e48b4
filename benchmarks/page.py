"""How long a reader waits for a verdict in the page, against starting bare Pyodide with NumPy.

python run.py book, then: python benchmarks/page.py [--runs 1] [--every-page]
"""

import argparse
import statistics
import sys
import time
from pathlib import Path

from playwright.sync_api import Browser, BrowserContext, Page

ROOT = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ROOT / folder) for folder in ("tools", "book/_ext", "tests/helpers")]

import browsing  # noqa: E402
import runtime  # noqa: E402
from reader import FILES, PATIENCE, Reader, solutions  # noqa: E402

BARE = """indexURL => new Promise(done => {
  const code = `importScripts("${indexURL}pyodide.js");
    loadPyodide({indexURL: "${indexURL}", packages: ["numpy"]})
      .then(python => postMessage(python.runPython("import numpy; 1")));`;
  new Worker(URL.createObjectURL(new Blob([code]))).onmessage = () => done();
})"""
# Scrolls until Python has nothing left to prepare. Gives that time, and the longest frame.
SCROLL = """() => new Promise(done => {
  let last, longest = 0;
  requestAnimationFrame(function frame(now) {
    [longest, last] = [Math.max(longest, now - (last ?? now)), now];
    scrollTo({ top: now / 4, behavior: "instant" });
    if (document.body.dataset.python || now > 180000) done([now / 1000, longest / 1000]);
    else requestAnimationFrame(frame);
  });
})"""
RETURNING = {
    "no figure": ("sensitivity", "drops"),
    "no figure, late in the page": ("sensitivity", "predicted"),
    "a figure": ("loggerhead", "projection_chart"),
    "a figure, late in the page": ("loggerhead", "fertility_chart"),
}
READING = 20  # seconds


def visit(context: BrowserContext, notebook: str) -> Page:
    page = context.new_page()
    page.set_default_timeout(PATIENCE)
    return Reader(page, notebook).page


def answer(page: Page, notebook: str, name: str) -> tuple[float, float]:
    """Seconds to the verdict and to the end of the run, from the first touch of the editor."""
    reader, code, began = Reader(page), solutions(notebook)[name], time.perf_counter()
    cell = reader.cell(name).element_handle()
    reader.type(name, code)
    page.keyboard.press("Shift+Enter")
    page.wait_for_function("x => x.querySelector('.verdict')", arg=cell)
    verdict = time.perf_counter() - began
    page.wait_for_function("x => x.dataset.running === 'false'", arg=cell)
    finished = time.perf_counter() - began
    assert all(text.endswith("Right.") for text in reader.verdicts(name))
    return verdict, finished


def come_back(context: BrowserContext, notebook: str, name: str) -> list[float]:
    """The reader's earlier answers are on the page, but none of them has been run."""
    with visit(context, notebook) as page:
        page.evaluate("localStorage.clear()")
        page.reload()
        for earlier in list(answers := solutions(notebook))[: list(answers).index(name)]:
            Reader(page).type(earlier, answers[earlier])
        page.reload()
        prepared, frame = page.evaluate(SCROLL)
        page.wait_for_timeout(1000 * max(0, READING - prepared))
        return [*answer(page, notebook, name), prepared, frame]


def one_run(browser: Browser, address: str, cases: list[tuple[str, str]]) -> list[list[float]]:
    with browser.new_context(base_url=address) as context:  # each has an empty cache of its own
        page = visit(context, "sensitivity")
        page.wait_for_load_state("networkidle")
        began = time.perf_counter()
        page.evaluate(BARE, f"{address}_static/pyodide-{runtime.VERSION}/")
        bare = time.perf_counter() - began
    with browser.new_context(base_url=address) as context:
        with visit(context, "sensitivity") as page:
            page.wait_for_load_state("networkidle")
            first, *later = (answer(page, "sensitivity", x)[0] for x in solutions("sensitivity"))
            Reader(page).run("drops", "plots.axes()")  # so that the browser has Matplotlib too
        return [[bare, first, max(later)], *(come_back(context, *case) for case in cases)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--site", type=Path, default=ROOT / "_build/html")
    parser.add_argument("--every-page", action="store_true", help="time each page's last exercise")
    chosen = parser.parse_args()
    cases = {x: (x, list(solutions(x))[-1]) for x in FILES} if chosen.every_page else RETURNING
    with browsing.launch() as browser, browsing.serve(chosen.site) as address:
        runs = [one_run(browser, address, list(cases.values())) for _ in range(chosen.runs)]
    medians = [map(statistics.median, zip(*x, strict=True)) for x in zip(*runs, strict=True)]
    (bare, first, later), *returning = medians
    print(f"First verdict {first:.2f} s / bare {bare:.2f} s = {first / bare:.2f} (at most 1.4)")
    print(f"Slowest later verdict {later:.2f} s, or {later / bare:.2f} of the bare start")
    for case, (verdict, finished, prepared, frame) in zip(cases, returning, strict=True):
        print(
            f"Returning, {case}: verdict {verdict:.2f} s = {verdict / bare:.3f} (at most 0.15), "
            f"all output {finished / bare:.3f}; prepared after {prepared:.1f} s "
            f"(at most {READING}), longest frame meanwhile {1000 * frame:.0f} ms"
        )
