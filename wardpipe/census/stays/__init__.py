"""Files with a row for each stay, episode or event. Only daily counts leave this package."""
