"""Searching and browsing: the reading side of an index. It never imports numpy to search."""
