"""What axe finds wrong with part of a page, in the light theme and in the dark."""

from axe_playwright_python.sync_playwright import Axe

# Preloading makes axe itself ask for the theme's @import at the wrong address, and log an error.
OPTIONS = {"preload": False, "resultTypes": ["violations"]}


def violations(page, selector):
    """Each is its impact, the theme, the rule that is broken and the first element to break it."""
    found = []
    for theme in ("light", "dark"):
        page.evaluate(f"document.documentElement.dataset.theme = '{theme}'")
        page.evaluate("Promise.allSettled(document.getAnimations().map(a => a.finished))")
        broken = Axe().run(page, context=selector, options=OPTIONS).response["violations"]
        found += [(x["impact"], theme, x["id"], x["nodes"][0]["html"][:150]) for x in broken]
    return found
