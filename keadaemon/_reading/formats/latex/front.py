"""What a LaTeX document's front matter says of it."""

import re
from collections import defaultdict

from keadaemon._reading.draft import Claim, ClaimSource, squeeze
from keadaemon._reading.formats.bylines import byline_names
from keadaemon._reading.formats.latex.tables import GAP, NEXT_AUTHOR, NEXT_NAME
from keadaemon._reading.formats.styled import join_title
from keadaemon._reading.formats.superscripts import set_marks_apart, without_marks

# What templates have in place of a DOI.
_PLACEHOLDER = re.compile(r"(?i)xxx|nnn|0000000|1234567|1122445|^(?!.*10\.\d{4})")


class Front:
    def __init__(self) -> None:
        # After the first section, a DOI or an author is that of a work that is cited.
        self.has_ended = False
        self._fields: dict[str, list[str]] = defaultdict(list)

    def add(self, role: str, text: str) -> None:
        """`role` is one of the letters of `tables.ARGUMENTS`."""
        if text.strip() and not (self.has_ended and role == "y"):
            self._fields[role].append(text)

    @property
    def translations(self) -> list[str]:
        """A second keyword list gives the first in another language."""
        return self._fields["w"][1:]

    def claim(self) -> Claim:
        title, subtitle, date, doi, abstract = ("".join(self._fields[r][:1]) for r in "tsyib")
        blocks = NEXT_AUTHOR.join(self._fields["a"]).replace(NEXT_NAME, ";").split(NEXT_AUTHOR)
        # A template's year stays until the publisher gives the DOI.
        if doi and _PLACEHOLDER.search(squeeze(doi[:200])):
            date = doi = ""
        keywords = self._fields["w"][:1] or self._fields["e"]
        return Claim(
            ClaimSource.MARKUP,
            join_title(without_marks(title), without_marks(subtitle)),
            tuple(dict.fromkeys(name for block in blocks for name in byline_names(block))),
            date=squeeze(date),
            doi=squeeze(doi),
            abstract=set_marks_apart(abstract).replace(f" {GAP}.", ".").strip(),
            keywords=tuple(squeeze(set_marks_apart(each)) for each in keywords),
        )
