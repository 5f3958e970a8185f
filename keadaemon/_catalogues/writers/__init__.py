"""A module for each format, with `write(works)`, which yields the text in pieces."""
