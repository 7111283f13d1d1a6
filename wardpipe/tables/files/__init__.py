"""Files of any format, read into columns of text. Nothing here knows what a census is."""
