"""The paper's pipeline with more features, a small network and a trained starter."""
