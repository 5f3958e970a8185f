"""A module for each format, with `read(name, text)`, which yields items and faults."""
