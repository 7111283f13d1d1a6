"""Text cells, and the names, dates and numbers that they spell."""
