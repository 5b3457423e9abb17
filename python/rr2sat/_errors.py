"""The exceptions, whose messages are those of the programs."""


class Error(Exception):
    """Any failure of rr2sat."""


class InputError(Error, ValueError):
    """A model, a file or an argument is wrong, or past a limit."""


class TimeLimitError(Error, TimeoutError):
    """A call that has no partial result was stopped. A search returns what it knows instead."""


class ModelWarning(UserWarning):
    """Something in a model that is valid, but likely a mistake."""
