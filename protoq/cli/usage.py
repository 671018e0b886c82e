"""The fault of a command line, as opposed to that of a program."""


class UsageError(Exception):
    """The command line itself is wrong, which is exit status 2."""
