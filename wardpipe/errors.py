"""Failures that a user can cure. The commands print them without a traceback."""


class InputError(Exception):
    """Bad input or settings. The message says what is wrong, where, and what to do."""
