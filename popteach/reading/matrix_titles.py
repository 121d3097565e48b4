"""What the title of a matrix, or the heading of a column, says about it."""

import re

KEYS = (
    "years?|yr|period|season|interval|sites?|plot|population|pop|treatment|species|habitat|"
    "location|region|scenario|environment|group|matrix|name|jahr|année|año|ano|anno"
)
KEY = re.compile(rf"(?i:(?<![a-z])(?:{KEYS})(?![a-z]))|Species|Population|Treatment|StartYear")
YEAR = re.compile(r"(?:1[89]|20)\d\d(?:\.0)?(?:[-–/](?:\d\d){1,2})?")
UNTIL = r"(?: ?(?:[-–—_:/+&]|to|and) ?| (?=(?:19|20)\d\d))"  # a space, if there are two columns
YEARS = re.compile(rf"(?<!\d)((?:19|20)\d\d)(?:{UNTIL}(\d{{4}}|\d\d))?(?![-/]?\d)")
PERIODS = re.compile(r"(?<!\d)(\d\d?)(?: ?(?:[-–—_:/+&]|to|and) ?[^\W\d_]?(\d\d?))?(?=\D*$)")
POOLED = re.compile(
    r"(?<![^\W\d_])(?:means?|average[ds]?|avg|pooled|combined|all|both|total|overall)(?![^\W\d_])",
    re.I,
)
DERIVED = re.compile(
    r"(?!.*analys)(?:.*[\W_])?(?:sensitivit|elasticit|(?:co)?variance|correlation|contribution|"
    r"standard (?:error|dev)|sample size|identity|fundamental|(?:eigen ?)?vectors|%\*%|"
    r"(?:lower|upper)\W*(?:9\d|c[il]\b|conf|limit|bound)|counts\b|observed transitions)",
    re.I,
)
LETTER = re.compile(
    r"(?<![^\W_])(?<!(?i:site|plot|area) )(?:(?i:mat(?:rix)?)[ _.]?)?([AUTFC])(?:[_.]?mat)?"
    r"(?![^\W\d_])"
)
WORDS = {
    "C": r"clon(?:al|es|ing)|asexual|vegetative",
    "F": r"fecundit(?:y|ies)|fertilit(?:y|ies)|births?|reproduct(?:ion|ive)|sexual|recruitment",
    "U": r"surviv(?:al|orship)|transitions?|growth|stasis|shrinkage|(?:retro|pro)gression",
    "A": r"projection|full|total",
}
PARTS = {
    part: re.compile(rf"(?<![a-z])(?:{words})(?![a-z])", re.I) for part, words in WORDS.items()
}
OTHER_NAMES = {"S": "U", "P": "U", "G": "U", "Mx": "A", "Tmx": "U", "Fmx": "F"}
FILLER = re.compile(r"\b(?:matri(?:x|ces)|and|the|of|for|only|part|rates?)\b|[\W_]", re.I)


def tidy(title: str) -> str:
    """Less the marks that programs put round a name: $`2019`, [[1]], ", , 2019", "A =", "> A"."""
    title = re.sub(r"^(?:julia>|[>#%*, ]+)|[=:* ]+$", "", title[:200].strip())
    title = re.sub(r"^(?:print|disp)\((.*)\)$|^\w+ = (?=\w+$)|= \d+×\d+$", r"\1", title)
    title = re.sub(r"[(\[]:, ?:, ?(\d+)[)\]]|\[\[(\d+)\]\]", r" \1\2", title)
    return " ".join(re.sub(r"[$`]", " ", title).split())


def part_of(title: str) -> tuple[str, str]:
    """Which of A, U, F and C a title speaks of, if any, and what else it says."""
    title = re.sub(
        r"(?i)^mat(?:rix)?[_.]?([aufc])$|^([uf])$", lambda x: x[x.lastindex or 0].upper(), title
    )
    title = OTHER_NAMES.get(title, title)
    worded = [part for part, words in PARTS.items() if words.search(title)]
    letters = [*LETTER.finditer(title)][-1:]
    if not (worded or letters):
        return "", title
    if letters and (not worded or letters[0][1].replace("T", "U") in worded):
        worded = [letters[0][1].replace("T", "U")]
        title = title[: letters[0].start()] + " " + title[letters[0].end() :]
    for words in PARTS.values():
        title = words.sub(" ", title)
    rest = [word for word in re.split(r"[\s_,:()]+", title) if FILLER.sub("", word)]
    return worded[0], " ".join(rest).strip(".-")


def only_part(title: str) -> str:
    """A, U, F or C, if the title says that and no more."""
    part, rest = part_of(title[:200])
    return "" if rest else part
