"""The interpreter's settings, as every one of the program's own processes wants them."""

import gc
import os

# The work is spread over processes already, and one thread keeps sums in one order: with more, a
# model would depend on the number of cores.
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def tune_process() -> None:
    """Call it before numpy is imported."""
    os.environ.update(ONE_THREAD)
    # Hardly anything here makes cycles, yet by default imports and caches set off long passes.
    gc.set_threshold(50_000, 10, 10)
