"""The public functions and the model: each checks its options, computes and wraps the result."""
