"""Tables of tests of a number of trends."""
