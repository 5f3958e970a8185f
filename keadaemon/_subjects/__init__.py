"""A vocabulary and a text in, ranked subjects out."""
