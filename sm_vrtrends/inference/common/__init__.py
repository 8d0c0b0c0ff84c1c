"""What every subject uses: the analysis of a sample, the options, and equations as text."""
