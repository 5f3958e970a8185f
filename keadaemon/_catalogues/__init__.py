"""Catalogue files in, records out, and the reverse."""
