"""The tests, the estimators and what follows from them, as plain records of numbers."""
