"""The two ways in which a command fails on purpose."""


class InputError(ValueError):
    """Bad input: the message names the option, the value and the remedy. Commands exit with 2."""


class RunError(RuntimeError):
    """A failure at run time that the user can act on. Commands exit with 1."""
