"""The paper's pipeline with more features, a small network and a built-in model."""
