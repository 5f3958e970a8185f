"""The part of a document's text that its phrases are taken from, and its language."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from keadaemon._extraction.methods import METHODS
from keadaemon._settings import Settings

if TYPE_CHECKING:
    from keadaemon._reading import Content

Span = tuple[int, int]
_SLICE = 1 << 16


def evident_language(text: str, boilerplate: Iterable[Span]) -> str | None:
    """A licence or a cover sheet is often in another language than the work, and has no say."""
    from keadaemon._language import detection

    return detection.evident_language(_without(text, boilerplate))


def detected_language(text: str, boilerplate: Iterable[Span], settings: Settings) -> str | None:
    """For a text that is not stored, and so need not be looked at if detection is off."""
    return evident_language(text, boilerplate) if settings.detect_language else None


def language(evident: str | None, settings: Settings) -> str:
    """The language to analyse a text in, given the one that it is evidently in."""
    return evident if evident and settings.detect_language else settings.language


def for_extraction(text: str, boilerplate: Iterable[Span], settings: Settings) -> str:
    return _without(text, boilerplate) if METHODS[settings.method].drops_boilerplate else text


def unstored(contents: Sequence["Content"], settings: Settings) -> tuple[list[str], list[str]]:
    """The text to analyse, and its language, for each of some documents that are in no index."""
    texts = [for_extraction(each.text, each.boilerplate, settings) for each in contents]
    evident = [detected_language(each.text, each.boilerplate, settings) for each in contents]
    return texts, [language(each, settings) for each in evident]


def for_training(
    text: str, boilerplate: Iterable[Span], keywords: Span | None, settings: Settings
) -> str:
    """Declared keywords would give the answer away, so training does not see them."""
    spans = [*boilerplate] if METHODS[settings.method].drops_boilerplate else []
    return _without(text, [*spans, keywords] if keywords else spans)


def _without(text: str, spans: Iterable[Span]) -> str:
    kept, done = [], 0
    for start, end in sorted(spans):
        if start >= done:
            # A gap in the middle of a line ends a phrase, and any other ends a paragraph too.
            is_inside_line = start > 0 and "\n" not in (text[start - 1], text[end : end + 1])
            kept += [*_slices(text, done, start), " , " if is_inside_line else "\n\n"]
        done = max(done, end)
    return "".join([*kept, *_slices(text, done, len(text))]) if kept else text


def _slices(text: str, start: int, end: int) -> list[str]:
    """One rare character makes a whole string four bytes a character, but only one of these."""
    return [text[at : min(at + _SLICE, end)] for at in range(start, end, _SLICE)]
