"""From a user's object and options to a `Sample`."""
