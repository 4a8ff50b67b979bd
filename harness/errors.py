"""The error that users see."""


class InputError(ValueError):
    """The harness cannot run on what it was given. A command prints the message and exits with status 2."""
