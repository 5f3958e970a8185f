"""What a format's reader claims, before the claims are weighed."""

from importlib import import_module

from keadaemon._reading import FORMATS, ReadOptions, format_of


def claimed(name, data, field, source="markup"):
    """The first value that a source of that kind gives the field."""
    reader = import_module(
        f"keadaemon._reading.formats.{FORMATS[format_of(name, ReadOptions())].reader}"
    )
    draft = reader.read(data.encode() if isinstance(data, str) else data, ReadOptions())
    values = (getattr(claim, field) for claim in draft.claims if claim.source.value == source)
    return next(filter(None, values), None)


def record(name, data, source="markup"):
    fields = ("title", "authors", "date", "doi", "abstract", "keywords")
    return tuple(claimed(name, data, field, source) for field in fields)
