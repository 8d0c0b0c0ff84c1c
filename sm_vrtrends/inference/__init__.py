"""The model, its tests, the sequential rules and what follows from them."""
