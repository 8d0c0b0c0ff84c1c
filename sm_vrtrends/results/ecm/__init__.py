"""The error-correction model under restrictions, and its long run."""
