"""From a request to its stages: reading the files that it names, and handing each stage its own."""
