"""Reviewing suggestions, by page and by API. These are the only routes that change anything."""
