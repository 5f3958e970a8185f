"""A document's authors and year, as a reader expects them in a citation."""

from keadaemon._records import Metadata

_SHORT_LIST = 3


def byline(metadata: Metadata, *, in_full: bool = False) -> str:
    """Such as "A. Smith and B. Jones (2019)". It is empty if neither is known."""
    names = list(metadata.authors)
    # "Smith, A." has a comma of its own.
    separator = "; " if any("," in name for name in names) else ", "
    if len(names) > _SHORT_LIST and not in_full:
        people = f"{names[0]} et al."
    else:
        people = " and ".join(filter(None, (separator.join(names[:-1]), *names[-1:])))
    if metadata.year is None:
        return people
    return f"{people} ({metadata.year})" if people else str(metadata.year)


def doi_url(doi: str) -> str:
    from urllib.parse import quote

    return f"https://doi.org/{quote(doi, safe='/():;')}"
