"""Files that give a count for each ward and day, wide or long."""
