"""A self-contained web page, for reports and feedback."""

from html import escape

STYLE = """
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem;
  color: #222; background: #fff; overflow-wrap: break-word }
img { max-width: 100% }
table { border-collapse: collapse; margin: 1rem 0; display: block; overflow-x: auto }
caption { text-align: left; font-weight: bold; white-space: nowrap }
th, td { padding: 0.2rem 0.7rem; border-bottom: 1px solid #ccc; text-align: right }
th[scope=row], .words td, .words th { text-align: left }
pre, blockquote { white-space: pre-wrap; background: #f4f4f4; margin: 0.5rem 0; padding: 0.6rem }
.beside td { white-space: pre; font: 0.8rem monospace }
math { font-family: "Cambria Math", "STIX Two Math", "DejaVu Math TeX Gyre", math }
.chart .bar { width: min(14rem, 25vw) }
.chart th[scope=row] { font-weight: normal }
.species { font-size: min(1em, 3.4vw) }
.species .bar { width: min(9rem, 14vw) }
.beside { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr); gap: 1rem }
.rubric { white-space: pre-wrap; font-size: 0.85rem; position: sticky; top: 0; align-self: start;
  max-height: 100vh; overflow-y: auto }
"""


def page(title: str, body: str) -> str:
    """`title` is text and `body` is HTML. The page can run no script and fetch nothing."""
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{STYLE}</style></head>\n"
        f"<body><main><h1>{escape(title)}</h1>\n{body}\n</main></body></html>\n"
    )
