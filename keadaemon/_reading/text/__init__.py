"""From bytes to clean text, whatever the format."""
