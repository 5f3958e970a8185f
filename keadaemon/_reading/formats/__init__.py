"""A reader for each file format. `file_types.py` lists them."""
