"""Where a file's table is, and what each of its rows and columns is for."""
