"""Extraction that stores nothing: `extract`, `evaluate`, `train FOLDER` and the API."""
