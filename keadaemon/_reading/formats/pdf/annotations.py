"""Text that lies over a page: what was typed into a form, and comments."""

import ctypes
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import pypdfium2
import pypdfium2.raw as pdfium

from keadaemon._reading.formats.pdf.characters import turned
from keadaemon._reading.formats.pdf.lines import Line, Word, usual_turn

# A link's or a medium's contents describe it, and a pop-up repeats its comment.
_WITHOUT_OWN_TEXT = (
    pdfium.FPDF_ANNOT_LINK,
    pdfium.FPDF_ANNOT_POPUP,
    pdfium.FPDF_ANNOT_MOVIE,
    pdfium.FPDF_ANNOT_SCREEN,
    pdfium.FPDF_ANNOT_RICHMEDIA,
    pdfium.FPDF_ANNOT_THREED,
)
_FIELDS_WITH_TEXT = (
    pdfium.FPDF_FORMFIELD_TEXTFIELD,
    pdfium.FPDF_FORMFIELD_COMBOBOX,
    pdfium.FPDF_FORMFIELD_LISTBOX,
)
_UNSEEN = pdfium.FPDF_ANNOT_FLAG_HIDDEN | pdfium.FPDF_ANNOT_FLAG_NOVIEW
_PASSWORD = 1 << 13
_MOST_A_PAGE = 2000
_MOST_LABELS = 400
_FIELD_SIZE = 10.0


class Annotation(NamedTuple):
    text: str
    is_field: bool
    # Left, top, right and bottom, in the page's own coordinates.
    box: tuple[float, float, float, float]


def page_annotations(page: pypdfium2.PdfPage) -> Iterator[Annotation]:
    """The document's forms must have been initialised before the page was loaded."""
    for index in range(min(pdfium.FPDFPage_GetAnnotCount(page), _MOST_A_PAGE)):
        handle = pdfium.FPDFPage_GetAnnot(page.raw, index)
        try:
            kind = pdfium.FPDFAnnot_GetSubtype(handle)
            if kind in _WITHOUT_OWN_TEXT or pdfium.FPDFAnnot_GetFlags(handle) & _UNSEEN:
                continue
            is_field = kind == pdfium.FPDF_ANNOT_WIDGET
            text = _value(page, handle) if is_field else _entry(handle, b"Contents")
            box = pdfium.FS_RECTF()
            pdfium.FPDFAnnot_GetRect(handle, box)
        finally:
            pdfium.FPDFPage_CloseAnnot(handle)
        if text.strip():
            yield Annotation(text, is_field, (box.left, box.top, box.right, box.bottom))


def _value(page: pypdfium2.PdfPage, handle: object) -> str:
    form = page.pdf.formenv
    kind = pdfium.FPDFAnnot_GetFormFieldType(form, handle) if form else -1
    if kind < 0:
        # Merging files often loses the list of fields, and leaves each on its page.
        flags = ctypes.c_float()
        pdfium.FPDFAnnot_GetNumberValue(handle, b"Ff", flags)
        is_text = _entry(handle, b"FT") in ("Tx", "Ch") and flags.value // _PASSWORD % 2 == 0
        return _entry(handle, b"V") if is_text else ""
    if kind not in _FIELDS_WITH_TEXT:
        return ""
    if pdfium.FPDFAnnot_GetFormFieldFlags(form, handle) & _PASSWORD:
        return ""
    return _string(partial(pdfium.FPDFAnnot_GetFormFieldValue, form, handle))


def _entry(handle: object, key: bytes) -> str:
    return _string(partial(pdfium.FPDFAnnot_GetStringValue, handle, key))


def _string(fill: Callable[[object, int], int]) -> str:
    length = fill(None, 0)
    buffer = ctypes.create_string_buffer(length)
    fill(ctypes.cast(buffer, ctypes.POINTER(pdfium.FPDF_WCHAR)), length)
    return buffer.raw[:-2].decode("utf-16-le", "replace")


def with_fields(lines: list[Line], fields: list[Annotation]) -> list[Line]:
    """Put each field's value after its label: the nearest line to its left or above it."""
    turn = usual_turn(lines)
    after: dict[int, list[Line]] = {}
    labels = list(enumerate(lines[:_MOST_LABELS]))
    for field in fields:
        corners = turned(*field.box[:2], turn), turned(*field.box[2:], turn)
        (left, right), (top, bottom) = (sorted(axis) for axis in zip(*corners, strict=True))
        if not right - left + bottom - top < 1e6:
            continue
        y = min(top + _FIELD_SIZE * 1.2, bottom)
        distances = (
            (abs(y - line.y) * 20 + abs(left - line.left), index)
            for index, line in labels
            if line.y < y + line.size * 0.7 and line.left < right
        )
        label = min(distances, default=(0, -1))[1]
        texts = field.text.split()
        width = (right - left) / len(texts)
        words = [Word(t, left + n * width, left + (n + 1) * width) for n, t in enumerate(texts)]
        size = min(lines[label].size, 12.0) if label >= 0 else _FIELD_SIZE
        after.setdefault(label, []).append(Line(words, y, size, turn, False))
    merged = after.get(-1, [])
    for index, line in enumerate(lines):
        merged += (line, *after.get(index, ()))
    return merged
