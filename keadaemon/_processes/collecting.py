"""Garbage collection, as every one of the program's own processes wants it."""

import gc


def collect_rarely() -> None:
    """Hardly anything here makes cycles, yet by default imports and caches set off long passes."""
    gc.set_threshold(50_000, 10, 10)
