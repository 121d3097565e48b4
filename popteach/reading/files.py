"""The bytes of a user's file, and their text in whichever encoding a spreadsheet chose."""

import codecs
import re
from pathlib import Path

from popteach.maths.support.validation import ModelError

MAX_BYTES = 10_000_000
NOT_TEXT = (b"%PDF", b"PK\x03\x04")
# What a word looks like in each code page. In another, its bytes seldom keep to these rules.
GREEK, STRESSED = "[α-ρσ-ωϊϋ]*", "[άέήίόύώΐΰ]"
WORDS = {
    "cp949": "[가-힣]+",
    "cp1253": f"(?:[Α-Ω]?{GREEK}{STRESSED}|[ΆΈΉΊΌΎΏ]){GREEK}ς?",
    "cp1251": "(?=.*[аеиоуыэюяёіїєъАЕИОУЭЮЯЁІЇЄ]|.$)([Ѐ-ЯҐ]?[а-џґ]*|[Ѐ-ЯҐ]+)",
    "cp1255": "[\u05d0-\u05d9\u05db\u05dc\u05de\u05e0-\u05e2\u05e4\u05e6-\u05ea]*[\u05d0-\u05ea]",
    "cp932": "[ぁ-ヿ一-龥々]+",
    "gb2312": "[一-龥]+",
}
# The two bytes of a character that is seldom used.
RARE = {
    "cp949": rb"[\x81-\xa0]|.[^\xa1-\xfe]",
    "cp932": rb"[^\x81-\x98]",
    "gb2312": rb"[\xd8-\xff]",
}
OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950", "cp874"]


def read_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise ModelError(f"{path} is not a file.")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ModelError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise ModelError(f"{path} is too large: the limit is {MAX_BYTES // 10**6} MB.")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends and no byte-order mark."""
    encoding = encoding or _encoding(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ModelError(f"There is no text encoding called {encoding!r}.") from None
    except UnicodeError as error:
        if encoding == "utf-8" and isinstance(error, UnicodeDecodeError) and b"\0" not in data:
            line = plain_lines(data[: error.start].decode()).count("\n") + 1
            raise ModelError(
                f"This is UTF-8 text, but line {line} has a damaged character (the byte "
                f"{data[error.start]:#x}). Type that line again, and save the file as UTF-8."
            ) from None
        text = "\0"
    if "\0" in text or data.startswith(NOT_TEXT):
        raise ModelError(
            f"This is not a text file that can be read (tried {encoding}). If it is a PDF "
            "or another program's own file, or is damaged, save it again as CSV."
        )
    return plain_lines(text)


def plain_lines(text: str) -> str:
    return re.sub("\r\r?\n?|[\u2028\u2029\x85]", "\n", text.replace("\ufeff", "").rstrip("\x1a"))


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    odd, even = data[1::2].count(0), data[::2].count(0)
    if max(odd, even) > len(data) / 8 + 3 * min(odd, even):  # UTF-16 with no mark
        return "utf-16-le" if odd > even else "utf-16-be"
    trial = data.decode("utf-8", "replace")
    bad, beyond = trial.count("\ufffd"), len(trial) - len(trial.encode("ascii", "ignore"))
    accents = len(re.findall("[a-zA-Z][À-ÿ]", trial))
    if data.startswith(codecs.BOM_UTF8) or bad <= max(beyond / 4, accents):
        return "utf-8"  # or else it is damaged, which is better refused than garbled
    return _code_page(data)


def _code_page(data: bytes) -> str:
    """A file does not record its code page, so this goes by how its words would be spelt."""
    # Western words have their accents one or two at a time, among plain letters.
    if not re.search(rb"[\x80-\xff]{3}|[\x81-\x83][@-~][\x81-\x83]", data):
        if re.search(rb"[a-zA-Z][\xb3\xb9\xbf][a-z]|\xa3[a-z]{3}|[a-z]{3}\xb3", data):
            return "cp1250"  # Polish letters, where cp1252 has signs
        if re.search(rb"(?<![\x80-\xff])[a-zA-Z][\x87\x88\x8d-\x90\x9f]", data):
            return "mac-roman"
        if not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
            return "cp1252"
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
    if fitting := [page for page in WORDS if _spells_words(sample, page)]:
        capitals = re.search(rb"[\xc0-\xdf]", sample)  # Hebrew looks like Cyrillic without any
        return "cp1255" if "cp1255" in fitting and not capitals else fitting[0]
    from charset_normalizer import from_bytes

    pages = [page for page in OTHER_SCRIPTS if not sample.decode(page, "replace").count("\ufffd")]
    best = pages and from_bytes(data[:20_000], cp_isolation=pages).best()
    return best.encoding if best else "latin-1"


def _spells_words(sample: bytes, page: str) -> bool:
    try:
        text = sample.decode(page)
    except UnicodeError:
        return False
    pairs = re.findall(rb"(?s)[\x80-\xff].", sample)
    if page in RARE and 10 * sum(bool(re.match(RARE[page], x)) for x in pairs) > len(pairs):
        return False
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]
    spelt = sum(len(word) for word in words if re.fullmatch(WORDS[page], word))
    return spelt >= 0.8 * len(re.findall(r"[^\0-\x7f]", text))
