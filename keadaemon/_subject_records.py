"""What browsing a vocabulary answers with. It is apart from `_records`, which every query loads."""

from keadaemon._frozen import frozen


@frozen
class SubjectCount:
    """A concept, the number of documents that have it, and that have it or one below it."""

    uri: str
    label: str
    documents: int
    with_narrower: int


@frozen
class SubjectReport(SubjectCount):
    notation: str | None
    alternative_labels: tuple[str, ...]
    broader: tuple[SubjectCount, ...]
    narrower: tuple[SubjectCount, ...]
    related: tuple[SubjectCount, ...]


@frozen
class UnknownLabel:
    """A label or a URI that names no one concept. `path` is that of a document which has it, and
    `meanings` are the URIs of the concepts that it names equally well."""

    label: str
    documents: int
    path: str
    meanings: tuple[str, ...]
