"""From the disk to the queue: what is in the folders, and how it differs from the index."""
