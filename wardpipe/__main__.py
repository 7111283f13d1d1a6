"""`python -m wardpipe` is the `wardpipe` command."""

from wardpipe.cli import main

if __name__ == "__main__":
    main(prog_name="wardpipe")
