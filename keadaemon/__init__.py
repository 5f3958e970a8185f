"""Keyphrase extraction, and a searchable index of folders of documents."""

__version__ = "1.0.0"
