"""Extraction that stores nothing: `extract`, `suggest`, `evaluate`, `train FOLDER` and the API."""
