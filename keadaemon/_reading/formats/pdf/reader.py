"""PDF: the text layer in reading order, without running heads."""

import re
import threading
import unicodedata

import pypdfium2
import pypdfium2.raw as pdfium

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import NoTextLayerError, ReadOptions
from keadaemon._reading.draft import Claim, ClaimSource, Draft
from keadaemon._reading.formats.pdf import front_page
from keadaemon._reading.formats.pdf.accents import attach_loose_accents
from keadaemon._reading.formats.pdf.annotations import page_annotations, with_fields
from keadaemon._reading.formats.pdf.columns import in_reading_order
from keadaemon._reading.formats.pdf.drop_caps import with_drop_caps_joined
from keadaemon._reading.formats.pdf.line_numbers import without_line_numbers
from keadaemon._reading.formats.pdf.lines import Line, dominant_size, usual_turn
from keadaemon._reading.formats.pdf.margins import without_running_heads
from keadaemon._reading.formats.pdf.page import lines_by_page
from keadaemon._reading.formats.pdf.paragraphs import lay_out
from keadaemon._reading.formats.pdf.sidebars import with_sidebar_apart
from keadaemon._reading.limits import text_too_large
from keadaemon._reading.metadata.keywords import are_about, keywords_from_metadata

# A scan may still carry a library's stamp or a page number as text.
_STAMP_WORDS = 30
_FRONT_PAGES = 3
_LONGEST_KEYWORDS = 4000
# TeX's bitmap fonts give no Unicode, so ligatures arrive as their codes in T1 or OT1.
_TEX_LIGATURES = {
    **dict(zip("\x1b\x1c\x1d\x1e\x1f", ("ff", "fi", "fl", "ffi", "ffl"), strict=True)),
    **dict(zip("\x0b\x0c\x0e\x0f", ("ff", "fi", "ffi", "ffl"), strict=True)),
}
_TEX_PUNCTUATION = {"\x10": '"', "\x11": '"', "\x15": "–", "\x16": "—"}
# PDFium may be called from one thread at a time, even for different documents.
_IN_USE = threading.Lock()


def read(data: bytes, options: ReadOptions) -> Draft:
    if b"%PDF-" not in data[:1024]:
        cause = "a web page" if b"<html" in data[:1024].lower() else "something else"
        raise UnreadableError(f"damaged: not a PDF but {cause}; fetch it again or rename it")
    try:
        with _IN_USE, pypdfium2.PdfDocument(data) as document:
            pages, comments = _read_pages(document, options)
            pages = with_drop_caps_joined(without_line_numbers(pages))
            body_size = dominant_size([line for page in pages for line in page])
            upright, sideways = _part_by_turn(pages)
            upright[:_FRONT_PAGES] = map(with_sidebar_apart, upright[:_FRONT_PAGES])
            text = _compose(upright, sideways + comments, body_size)
            _refuse_gibberish(text)
            front = [in_reading_order(page) for page in upright[:_FRONT_PAGES]]
            claims = front_page.claims(document, data, front, body_size)
    except pypdfium2.PdfiumError as error:
        if error.err_code in (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY):
            raise UnreadableError(
                "encrypted: the PDF needs a password; save a copy without one"
            ) from None
        raise UnreadableError("damaged: the PDF is cut short or corrupt; fetch it again") from None
    text = _repair(text)
    return Draft(text, tuple(_repair_claim(_without_stray_keywords(c, text)) for c in claims))


def _read_pages(
    document: pypdfium2.PdfDocument, options: ReadOptions
) -> tuple[list[list[Line]], list[str]]:
    """The lines of each page, and all comments."""
    if document.get_formtype() == pdfium.FORMTYPE_ACRO_FORM:
        document.init_forms()
    comments: list[str] = []
    pages: list[list[Line]] = []
    length = scanned = 0
    for page, lines in lines_by_page(document, _FRONT_PAGES):
        fields = []
        for annotation in page_annotations(page):
            length += len(annotation.text)
            if length > options.max_text_bytes:
                raise text_too_large(options)
            if annotation.is_field:
                fields.append(annotation)
            else:
                comments.append(annotation.text)
        lines = with_fields(lines, fields) if fields else lines
        words = sum(line.word_count for line in lines)
        scanned += words < _STAMP_WORDS and _is_covered_by_image(page)
        pages.append(lines)
        length += sum(len(line.text) + 1 for line in lines)
        if length > options.max_text_bytes:
            raise text_too_large(options)
    if not any(pages):
        raise NoTextLayerError("no text layer: the PDF is scanned or blank")
    if scanned > len(pages) / 2 and not _has_own_words(pages):
        raise NoTextLayerError(f"no text layer on {scanned} of {len(pages)} pages")
    return pages, comments


def _is_covered_by_image(page: pypdfium2.PdfPage) -> bool:
    width, height = page.get_size()
    bounds = (image.get_bounds() for image in page.get_objects([pdfium.FPDF_PAGEOBJ_IMAGE]))
    area = sum((right - left) * (top - bottom) for left, bottom, right, top in bounds)
    return bool(area > width * height / 2)


def _has_own_words(pages: list[list[Line]]) -> bool:
    """Slides on a picture have few words too, but not the same ones on every page."""
    wordings = {re.sub(r"[\W\d]", "", "".join(line.text for line in page)) for page in pages}
    return len(wordings - {""}) > max(2, len(pages) / 2)


def _part_by_turn(pages: list[list[Line]]) -> tuple[list[list[Line]], list[str]]:
    """Each page's lines that run the way most of its words do, and the text of all others."""
    upright, sideways = [], []
    for page in filter(None, pages):
        turn = usual_turn(page)
        upright.append([line for line in page if line.turn == turn])
        sideways += [line.text for line in page if line.turn != turn]
    return upright, sideways


def _compose(upright: list[list[Line]], asides: list[str], body_size: float) -> str:
    kept = [page for page in without_running_heads(upright, body_size) if page] or upright
    ordered = [in_reading_order(page) for page in kept]
    body = lay_out([line for page in ordered for line in page], body_size)
    # Stamps, the labels of axes and comments come last, once each, where they split no sentence.
    return "\n\n".join([body, *dict.fromkeys(asides)])


def _refuse_gibberish(text: str) -> None:
    """A font that does not say what its glyphs mean yields control codes and punctuation."""
    sample = "".join(text[:: max(1, len(text) // 5000)].split())
    meaningless = sum(
        unicodedata.category(c) in ("Cc", "Co", "Cn") or c == "\ufffd" for c in sample
    )
    if meaningless > len(sample) / 5 or sum(map(str.isalnum, sample)) < len(sample) / 4:
        raise NoTextLayerError("no text layer that can be read: fonts lack Unicode")


def _without_stray_keywords(claim: Claim, text: str) -> Claim:
    """Scanners, converters and templates all write to a PDF's keywords."""
    values = [value for value in claim.keywords if len(value) <= _LONGEST_KEYWORDS]
    if claim.source is ClaimSource.PRINTED or are_about(keywords_from_metadata(values), text):
        return claim
    return claim._replace(keywords=())


def _repair_claim(claim: Claim) -> Claim:
    return claim._replace(
        title=_repair(claim.title),
        authors=tuple(map(_repair, claim.authors)),
        abstract=_repair(claim.abstract),
        keywords=tuple(map(_repair, claim.keywords)),
    )


def _repair(text: str) -> str:
    # Mathematical symbols have the same codes, but do not stand between two small letters.
    for code, letters in _TEX_LIGATURES.items():
        if code in text and re.search(f"{code}(?:(?<=[a-z]{{2}}.)[a-z]|[a-z]{{3}})", text):
            text = re.sub(f"{code}(?:(?<=[A-Za-z].)|(?=[a-z]|-\n[a-z]))", letters, text)
    if "\x1c" in text or "\x15" in text or "\x16" in text or "\x10" in text:
        for code, mark in _TEX_PUNCTUATION.items():
            text = text.replace(code, mark)
    return attach_loose_accents(text)
