"""Scan, ingest, re-extract and retrain: the same code under `index` and `run`."""
