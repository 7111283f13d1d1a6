"""`python -m wardpipe.example data` rewrites the copy of the example in the checkout."""

import sys
from pathlib import Path

from wardpipe.example import write_example

if __name__ == "__main__":
    write_example(Path(sys.argv[1]))
