"""Result classes, their summaries and their plots. Nothing here computes a statistic."""
