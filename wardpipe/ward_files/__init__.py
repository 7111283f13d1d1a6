"""What a hospital tells of its staff, read into the values that the maths takes."""
