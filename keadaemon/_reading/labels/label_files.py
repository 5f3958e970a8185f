"""Label files: KEA's and Maui's `.key`, and Annif's `.tsv`."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from keadaemon._errors import UnreadableError
from keadaemon._patterns import lazy_pattern
from keadaemon._reading.content import LabelFile, NotADocumentError, ReadOptions
from keadaemon._reading.draft import squeeze
from keadaemon._reading.file_types import sniff
from keadaemon._reading.labels.key_material import is_secret, looks_random
from keadaemon._reading.labels.subject_headings import main_heading
from keadaemon._reading.limits import MAX_LABEL_BYTES, describe_size
from keadaemon._reading.metadata.keyword_headings import HEADING
from keadaemon._reading.metadata.phrase_lists import distinct, quote, split_list, unquote
from keadaemon._reading.text.cleaning import clean_text
from keadaemon._reading.text.decoding import BinaryError, decode

LONGEST_PHRASE = 300
# Each label costs the writer rows in four tables, and no document has a use for more.
MOST_PHRASES = 2000
_WRAPPING_WIDTHS = range(60, 101)
# Heads a written file whose phrases could otherwise be taken for key material.
_VOUCHER = "# keyphrases – one a line\n"

# Annif's brackets are optional. Without them, a URI has a cell to itself.
_ANNIF_URI = re.compile(
    r"(?:^|[\t;,])\"?(?:<(?P<uri>[A-Za-z]{1,10}:[^<>\s]{1,500}+)>\"?(?: *+[\t;,]| ++|$)"
    r"|(?P<bare>(?i:https?://|urn:|info:)(?:[^<>\s\"]{1,500}+(?=\"? *+\t)|[^<>\s\";,]{1,500}+))"
    r"\"?(?: *+[\t;,]| ++|$))"
)
_LABELLED_URI = re.compile(r"<[A-Za-z]{1,10}:[^<>\s]{1,500}+>|^\"?(?:https?|urn|info):\S++ *+\t")
# A spreadsheet puts quotation marks around a cell that has a line end in it.
_QUOTED_CELL = lazy_pattern(r'(?<=\t)"(?:[^"\t]|"")*+"(?![^\t\r\n])')
_NO_SUBJECTS = "not taken for labels: its rows are not a subject's URI and its label"
_KEY_MATERIAL = "not taken for labels: it looks like a secret key, or another program's data"
_LIST_MARK = re.compile(r"(?:[-*•]|\d{1,2}[.)]|(?:MH|OT|KW) +-) +")
_HEADING = lazy_pattern(rf"{HEADING} ?: ?", re.IGNORECASE)


class _Row(NamedTuple):
    uri: str
    is_bracketed: bool
    # The label comes first.
    cells: list[str]


def read_labels(name: str, data: bytes, options: ReadOptions) -> LabelFile:
    """Raises `NotADocumentError` for a file that only shares a label file's extension."""
    is_table = name.lower().endswith(".tsv")
    if is_table and b":" not in data and data.strip(b"\0\t\n\r \xbb\xbf\xef\xfe\xff"):
        raise NotADocumentError(_NO_SUBJECTS)  # somebody's data, in whatever encoding
    text = _text_of(data, options)
    if is_secret(text, _LABELLED_URI) and not text.startswith(_VOUCHER):
        raise NotADocumentError(_KEY_MATERIAL)
    if is_table:
        text = _QUOTED_CELL.sub(lambda cell: " ".join(cell[0].splitlines()), text)
    # Each line is cleaned alone, so that a phrase ending in a hyphen is not joined to the next.
    lines = [_indent(line) + rest for line in text.splitlines() if (rest := clean_text(line))]
    lines = [line for line in lines if not line.lstrip().startswith("# ")]
    rows = [_row(line.lstrip(), anywhere=is_table or "\t" in line) for line in lines]
    subjects = [row for row in rows if row]
    if is_table and not _is_subject_table(subjects, lines):
        raise NotADocumentError(_NO_SUBJECTS)
    if len(data) > MAX_LABEL_BYTES:
        raise UnreadableError(
            f"too large for a label file: over {describe_size(MAX_LABEL_BYTES)}; rename or trim it"
        )
    if is_table:
        phrases = [row.cells[0] for row in subjects if row.cells]
    else:
        phrases = _key_phrases([*filter(None, map(_without_uri, lines, rows))])
    uris = tuple(dict.fromkeys(row.uri for row in subjects))
    if any(len(phrase) > LONGEST_PHRASE for phrase in phrases):
        raise UnreadableError(
            f"not a list of phrases: one is over {LONGEST_PHRASE} characters; put one on each line"
        )
    kept = distinct(phrases)
    if (number := max(len(kept), len(uris))) > MOST_PHRASES:
        raise UnreadableError(
            f"too many labels for one document: {number:,}, and the limit is {MOST_PHRASES:,}"
        )
    return LabelFile(kept, uris)


def _indent(line: str) -> str:
    return " " if line[0] in " \t" else ""


def format_labels(phrases: Iterable[str], subjects: Iterable[str] = ()) -> bytes:
    """A `.key` file, a phrase a line. A phrase that would be read as anything else is quoted."""
    kept = distinct(squeeze(clean_text(squeeze(phrase))) for phrase in phrases)
    lines = (
        phrase if _is_plain(phrase, alone=len(kept) == 1) else quote(phrase) for phrase in kept
    )
    text = "".join(f"{line}\n" for line in (*lines, *(f"<{uri}>" for uri in subjects)))
    data = text.encode()
    try:
        is_mistaken = is_secret(text, _LABELLED_URI) or _text_of(data, ReadOptions()) != text
    except NotADocumentError:
        is_mistaken = True
    return _VOUCHER.encode() + data if is_mistaken else data


def _is_plain(phrase: str, alone: bool) -> bool:
    if phrase[0] in '"#<' or phrase[-1] in ",;" or ";" in phrase:
        return False
    if _LIST_MARK.match(phrase) or _HEADING.match(phrase) or main_heading(phrase) != phrase:
        return False
    if _ANNIF_URI.match(phrase):
        return False
    if len(re.findall("[,;] ", phrase)) > 1 and len(phrase) >= _WRAPPING_WIDTHS.start // 2:
        return False
    return not alone or split_list(phrase) == [phrase]


def _text_of(data: bytes, options: ReadOptions) -> str:
    if found := sniff(data):
        raise NotADocumentError(f"not taken for labels: the content is {found}")
    binary = NotADocumentError("not taken for labels: it is binary data, such as a secret key")
    try:
        text = decode(data, options)
    except BinaryError:
        raise binary from None
    except UnreadableError:
        if looks_random(data):
            raise binary from None
        raise
    # A raw key is a few dozen random bytes: too few for the test that tells documents from binary.
    controls = len(re.findall(r"[\0-\x08\x0e-\x19\x1c-\x1f\x7f]", text))
    if controls > 1 + len(text) / 100:
        raise binary
    is_wide = data.count(0) > len(data) / 5 or data[:2] in (b"\xff\xfe", b"\xfe\xff")
    is_unicode = is_wide or "\ufffd" not in data.decode(errors="replace")
    if not is_unicode and looks_random(data):
        raise binary
    return text


def _row(line: str, anywhere: bool) -> _Row | None:
    """A line that has a subject's URI. Spreadsheets change the separator."""
    uri = _ANNIF_URI.search(line) if anywhere else _ANNIF_URI.match(line)
    # In a .key file, quotation marks around a whole line make it a phrase.
    if not uri or (not anywhere and unquote(line) != line):
        return None
    rest = line[uri.end() :] or line[: uri.start()]
    around = uri[0].replace(uri["uri"] or uri["bare"], "")
    separator = next((s for s in "\t;," if s in around), "\t")
    cell = rf'"(?:[^"]|"")*+"(?![^{separator}])|[^{separator}]++'
    cells = [unquote(squeeze(text)) for text in re.findall(cell, rest)]
    return _Row(uri["uri"] or uri["bare"], bool(uri["uri"]), [*filter(None, cells)])


def _is_subject_table(subjects: list[_Row], lines: list[str]) -> bool:
    """Annif's rows, with a heading or two at most. Any other `.tsv` is somebody's data."""
    for _, is_bracketed, cells in subjects:
        if len(cells) > 3 or (cells and _ANNIF_URI.match(cells[0])):
            return False
        # A table of addresses and numbers is a crawl or a log.
        if not is_bracketed and cells and not any(map(str.isalpha, cells[0])):
            return False
    return not lines or len(subjects) >= max(1, len(lines) - 3)


def _without_uri(line: str, row: _Row | None) -> str:
    """An Annif row in a `.key` file, as a line of Maui's."""
    if row is None:
        return line
    return quote(row.cells[0]) + "\t1" if row.cells else ""


def _key_phrases(lines: list[str]) -> list[str]:
    lines = _unwrapped(lines)
    if lines and (heading := _HEADING.match(lines[0])):
        lines = [line for line in (lines[0][heading.end() :].strip(), *lines[1:]) if line]
    # Maui follows each phrase with a tab and the number of people who chose it.
    cells = [
        squeeze(cell)
        for line in lines
        for column, cell in enumerate(line.split("\t"))
        if cell.strip() and not (column and re.fullmatch(r"[\d.,]+", cell.strip()))
    ]
    is_one_list = len(cells) == 1 and "\t" not in lines[0]
    if is_one_list or (len(cells) > 1 and _is_wrapped_list(cells)):
        return [_phrase(p) for cell in cells for p in _split_line(cell)]
    return [_bare(part) for cell in cells for part in _split_semicolons(cell)]


def _unwrapped(lines: list[str]) -> list[str]:
    """Joins a list that is wrapped within phrases, as a hanging indent or its width shows."""
    first, *others = lines or [""]
    is_hanging = others and first[0] != " " and all(line[0] == " " for line in others)
    is_list = len(split_list(first + ",")) > 1 or first.endswith((",", ";"))
    if is_list and (is_hanging or _is_filled(lines)) and not any("\t" in line for line in lines):
        return [" ".join(lines)]
    return [line.lstrip() for line in lines]


def _is_filled(lines: list[str]) -> bool:
    """Whether each line but the last is a list that had no room for the next line's first word."""
    width = max(map(len, lines))
    return (
        len(lines) > 1
        and width in _WRAPPING_WIDTHS
        and all(
            len(re.findall("[,;] ", line)) > 1 and len(f"{line} {following.split()[0]}") > width
            for line, following in pairwise(lines)
        )
    )


def _is_wrapped_list(cells: list[str]) -> bool:
    return all(cell.endswith(",") for cell in cells[:-1])


def _split_line(line: str) -> list[str]:
    if unquote(line) != line:
        return [line]
    phrases = split_list(_without_mark(line))
    if len(phrases) > 1 and not re.search(r"\.\w\.$", phrases[-1]):
        phrases[-1] = phrases[-1].removesuffix(".")
    return phrases


def _split_semicolons(cell: str) -> list[str]:
    # The one that is added keeps a cell whose own are all in brackets from being cut at commas.
    return split_list(cell + ";") if ";" in cell and unquote(cell) == cell else [cell]


def _bare(phrase: str) -> str:
    return _phrase(_without_mark(phrase).rstrip(",; "))


def _phrase(written: str) -> str:
    """Quotation marks keep a phrase exactly."""
    return main_heading(written) if (inner := unquote(written)) == written else inner


def _without_mark(phrase: str) -> str:
    mark = _LIST_MARK.match(phrase)
    return phrase[mark.end() :] if mark else phrase
