"""Label files: KEA's and Maui's `.key`, and Annif's `.tsv`."""

import re
from collections.abc import Iterable

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import squeeze
from keadaemon._reading.file_types import sniff
from keadaemon._reading.labels.key_material import is_secret, looks_random
from keadaemon._reading.limits import MAX_LABEL_BYTES, describe_size
from keadaemon._reading.metadata.keyword_headings import HEADING
from keadaemon._reading.metadata.phrase_lists import distinct, split_list, unquote
from keadaemon._reading.text.cleaning import clean_text
from keadaemon._reading.text.decoding import BinaryError, decode

_LONGEST_PHRASE = 300
# Each label costs the writer rows in four tables, and no document has a use for more.
_MOST_PHRASES = 2000
# Heads a written file whose phrases could otherwise be taken for key material.
_VOUCHER = "# keyphrases – one a line\n"

_ANNIF_URI = re.compile(r"(?:^|[\t;,])\"?<[A-Za-z]{1,10}:[^<>\s]{1,500}+>\"?(?: *+[\t;,]| ++|$)")
_LIST_MARK = re.compile(r"(?:[-*•]|\d{1,2}[.)]) +")
_HEADING = re.compile(rf"{HEADING} ?: ?", re.IGNORECASE)


def read_labels(name: str, data: bytes, options: ReadOptions) -> tuple[str, ...] | None:
    """The file's phrases in order, or None if it only shares a label file's extension."""
    is_table = name.lower().endswith(".tsv")
    if is_table and b"<" not in data and data.strip(b"\0\t\n\r \xbb\xbf\xef\xfe\xff"):
        return None  # no URIs, so somebody's data, in whatever encoding
    text = _text_of(data, options)
    if text is None or (is_secret(text, _ANNIF_URI) and not text.startswith(_VOUCHER)):
        return None
    # Each line is cleaned alone, so that a phrase ending in a hyphen is not joined to the next.
    lines = [line for line in map(clean_text, text.splitlines()) if line]
    lines = [line for line in lines if not line.startswith("# ")]
    subjects = _subjects(lines)
    if is_table and not _is_subject_table(subjects, lines):
        return None
    if len(data) > MAX_LABEL_BYTES:
        raise UnreadableError(
            f"too large for a label file: over {describe_size(MAX_LABEL_BYTES)}; rename or trim it"
        )
    if is_table:
        phrases = _subject_labels(subjects)
    else:
        phrases = _key_phrases([_without_uri(line) for line in lines])
    if any(len(phrase) > _LONGEST_PHRASE for phrase in phrases):
        raise UnreadableError(
            f"not a list of phrases: one is over {_LONGEST_PHRASE} characters; put one on each line"
        )
    if len(kept := distinct(phrases)) > _MOST_PHRASES:
        raise UnreadableError(
            f"too many labels for one document: {len(kept):,}, and the limit is {_MOST_PHRASES:,}"
        )
    return kept


def format_labels(phrases: Iterable[str]) -> bytes:
    """A `.key` file, a phrase a line. A phrase that would be read as anything else is quoted."""
    kept = distinct(squeeze(clean_text(squeeze(phrase))) for phrase in phrases)
    lines = (
        phrase if _is_plain(phrase, alone=len(kept) == 1) else _quote(phrase) for phrase in kept
    )
    text = "".join(f"{line}\n" for line in lines)
    data = text.encode()
    is_mistaken = is_secret(text, _ANNIF_URI) or _text_of(data, ReadOptions()) != text
    return _VOUCHER.encode() + data if is_mistaken else data


def _is_plain(phrase: str, alone: bool) -> bool:
    if phrase[0] in '"#<' or phrase[-1] in ",;" or ";" in phrase:
        return False
    if _LIST_MARK.match(phrase) or _HEADING.match(phrase):
        return False
    return not alone or split_list(phrase) == [phrase]


def _quote(phrase: str) -> str:
    return '"' + phrase.replace('"', '""') + '"'


def _text_of(data: bytes, options: ReadOptions) -> str | None:
    if sniff(data):
        return None
    try:
        text = decode(data, options)
    except BinaryError:
        return None
    except UnreadableError:
        if looks_random(data):
            return None
        raise
    # A raw key is a few dozen random bytes: too few for the test that tells documents from binary.
    controls = len(re.findall(r"[\0-\x08\x0e-\x19\x1c-\x1f\x7f]", text))
    if controls > 1 + len(text) / 100:
        return None
    is_wide = data.count(0) > len(data) / 5 or data[:2] in (b"\xff\xfe", b"\xfe\xff")
    is_unicode = is_wide or "\ufffd" not in data.decode(errors="replace")
    return None if not is_unicode and looks_random(data) else text


def _subjects(lines: list[str]) -> list[list[str]]:
    """The other cells of each row that has an Annif URI. Spreadsheets change the separator."""
    rows = []
    for line in lines:
        if uri := _ANNIF_URI.search(line):
            rest = line[uri.end() :] or line[: uri.start()]
            separator = next((s for s in "\t;," if s in uri[0]), "\t")
            cell = rf'"(?:[^"]|"")*+"(?![^{separator}])|[^{separator}]++'
            rows.append([unquote(squeeze(text)) for text in re.findall(cell, rest)])
    return rows


def _is_subject_table(subjects: list[list[str]], lines: list[str]) -> bool:
    """Annif's rows, with a heading or two at most. Any other `.tsv` is somebody's data."""
    if any(len(cells) > 3 or (cells and _ANNIF_URI.match(cells[0])) for cells in subjects):
        return False
    return not lines or len(subjects) >= max(1, len(lines) - 3)


def _subject_labels(subjects: list[list[str]]) -> list[str]:
    if [] in subjects:
        raise UnreadableError(
            f"subject {subjects.index([]) + 1} has a URI but no label; add a tab and the label"
        )
    return [cells[0] for cells in subjects]


def _without_uri(line: str) -> str:
    """An Annif row in a `.key` file, as a line of Maui's."""
    if line[0] == "<" and _ANNIF_URI.match(line):
        return _quote(_subject_labels(_subjects([line]))[0]) + "\t1"
    return line


def _key_phrases(lines: list[str]) -> list[str]:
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
        return [unquote(p) for cell in cells for p in _split_line(cell)]
    return [_bare(part) for cell in cells for part in _split_semicolons(cell)]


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
    return split_list(cell) if "; " in cell and unquote(cell) == cell else [cell]


def _bare(phrase: str) -> str:
    return unquote(_without_mark(phrase).rstrip(",; "))


def _without_mark(phrase: str) -> str:
    mark = _LIST_MARK.match(phrase)
    return phrase[mark.end() :] if mark else phrase
