"""The error-correction model under linear restrictions, and its long run."""
