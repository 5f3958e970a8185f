"""What the project knows about natural languages."""
