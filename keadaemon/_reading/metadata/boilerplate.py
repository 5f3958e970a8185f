"""The stretches of a text that say nothing of its subject."""

from keadaemon._reading.content import Content
from keadaemon._reading.metadata.describe import describe
from keadaemon._reading.text.cleaning import clean_text


def describe_text(text: str) -> Content:
    """For a text that comes from a program, and not from a file."""
    return describe(clean_text(text), ())
