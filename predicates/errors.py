"""The exceptions that callers catch."""


class InputError(ValueError):
    """The input cannot be used. The message names the place and the cause."""


class NumericalError(ArithmeticError):
    """Doubles cannot carry the computation, or cannot hold the value that was asked for."""
