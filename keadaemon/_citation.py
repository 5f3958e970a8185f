"""A document's authors and year, as a reader expects them in a citation."""

from keadaemon._records import Metadata

_SHORT_LIST = 3


def byline(metadata: Metadata, *, in_full: bool = False) -> str:
    """Such as "A. Smith and B. Jones (2019)". It is empty if neither is known."""
    return "".join(text for text, _ in byline_pieces(metadata, in_full=in_full))


def byline_pieces(metadata: Metadata, *, in_full: bool = False) -> list[tuple[str, bool]]:
    """The byline in parts, each with whether it is a name."""
    names = metadata.authors
    # "Smith, A." has a comma of its own.
    separator = "; " if any("," in name for name in names) else ", "
    pieces = []
    if len(names) > _SHORT_LIST and not in_full:
        pieces = [(names[0], True), (" et al.", False)]
    else:
        for number, name in enumerate(names, 1):
            pieces += [(" and " if number == len(names) else separator, False)] * (number > 1)
            pieces.append((name, True))
    if metadata.year is not None:
        pieces.append((f" ({metadata.year})" if names else str(metadata.year), False))
    return pieces


def doi_url(doi: str) -> str:
    from urllib.parse import quote

    return f"https://doi.org/{quote(doi, safe='/():;')}"
