"""Measurements of keadaemon, each run as `python -m benchmarks.NAME`."""
