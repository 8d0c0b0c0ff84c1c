"""The search for cointegrated pairs and triples."""
