"""What all results share: summaries, wording, storage and axes."""
