"""Files and stays, read into one daily table with findings."""
