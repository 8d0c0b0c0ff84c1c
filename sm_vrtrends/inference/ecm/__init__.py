"""The error-correction model at a given rank: its estimates, their tests, and its long run."""
