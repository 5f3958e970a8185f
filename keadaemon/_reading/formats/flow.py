"""Gathers a word processor's runs of text into paragraphs."""

from collections import Counter
from dataclasses import dataclass, field

from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Claim, Draft, squeeze
from keadaemon._reading.formats.styled import OPENING, Paragraph, printed_claim
from keadaemon._reading.formats.superscripts import raised, set_marks_apart
from keadaemon._reading.limits import text_too_large


@dataclass
class OpenParagraph:
    style: str = ""
    is_note: bool = False
    # A large initial is stored as a paragraph of its own.
    is_drop_cap: bool = False
    pieces: list[str] = field(default_factory=list)
    sizes: Counter[float] = field(default_factory=Counter)


class Flow:
    def __init__(self, options: ReadOptions) -> None:
        # Footnotes and text boxes stand inside a sentence. They are moved out of its way.
        self.open: list[OpenParagraph] = []
        self._boxes: list[Paragraph] = []
        self._notes: list[str] = []
        self._paragraphs: list[str] = []
        self._opening: list[Paragraph] = []
        self._initial = ""
        self._options = options
        self._length = 0

    def begin(self, style: str = "", is_note: bool = False) -> None:
        self.open.append(OpenParagraph(style, is_note))

    def add(self, text: str, size: float = 0, is_raised: bool = False) -> None:
        self._length += len(text)
        if self._length > self._options.max_text_bytes:
            raise text_too_large(self._options)
        if self.open:
            self.open[-1].pieces.append(raised(text) if is_raised and text.strip() else text)
            if len(self._opening) < OPENING:
                self.open[-1].sizes[size] += len(text)

    def end(self) -> None:
        closed = self.open.pop()
        text = "\n".join(map(squeeze, "".join(closed.pieces).split("\n"))).strip()
        if closed.is_drop_cap and len(text) <= 3:
            self._initial = "".join(closed.pieces).lstrip()
        elif text and closed.is_note:
            self._notes.append(set_marks_apart(text))
        elif text:
            size = max(closed.sizes, key=closed.sizes.__getitem__, default=0)
            paragraph = Paragraph(self._initial + text, closed.style, size)
            self._initial = ""
            self._boxes.insert(len(self._boxes) if self.open else 0, paragraph)
        if not self.open:
            self._paragraphs += (set_marks_apart(each.text) for each in self._boxes)
            self._opening += self._boxes[: OPENING - len(self._opening)]
            self._boxes.clear()

    def draft(self, stored: Claim) -> Draft:
        text = "\n\n".join(self._paragraphs + self._notes)
        return Draft(text, (printed_claim(self._opening), stored))
