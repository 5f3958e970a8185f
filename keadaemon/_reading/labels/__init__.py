"""Files that label a document."""
