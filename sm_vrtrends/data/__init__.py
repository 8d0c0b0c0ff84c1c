"""From a user's object to numbers, labels, an inner product and deterministic terms."""
