"""The labelled trends and loadings, and their pictures."""
