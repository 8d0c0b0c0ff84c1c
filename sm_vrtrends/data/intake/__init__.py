"""From a user's object to a `Panel`: complete numbers in order of time, with their labels."""
