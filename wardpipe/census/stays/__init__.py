"""Files with a row for each stay. Only daily counts leave this package."""
