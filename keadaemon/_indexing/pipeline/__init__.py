"""From the queue to the index: dispatch, read and rank in workers, commit, and train."""
