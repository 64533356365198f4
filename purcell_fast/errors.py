"""The two ways in which a command fails on purpose, how their messages name a parameter, and the notices."""

import logging
from collections.abc import Callable
from contextvars import ContextVar

# What explains a wait. A quiet command turns it off.
notices = logging.getLogger("purcell_fast.progress")


class InputError(ValueError):
    """Bad input: the message names the parameter, the value and the remedy. Commands exit with 2."""


class RunError(RuntimeError):
    """A failure at run time that the user can act on. Commands exit with 1."""


def _in_python(parameter: str, value: object) -> str:
    return parameter if value is None else f"{parameter}={value!r}"


# The command line sets its own.
spelling: ContextVar[Callable[[str, object], str]] = ContextVar("spelling", default=_in_python)


def named(parameter: str, value: object = None) -> str:
    """Spell a parameter, and a value to give it, as the caller would write them. Call this as the message is made."""
    return spelling.get()(parameter, value)
