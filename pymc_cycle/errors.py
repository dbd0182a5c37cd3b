"""The errors and warnings that the package raises on purpose."""


class InputError(ValueError):
    """A series, file, prior or option cannot be used. The message gives cause and remedy."""


class CycleWarning(UserWarning):
    """The work went on, but something about the input or the result deserves a look."""


class ConvergenceWarning(CycleWarning):
    """The chains disagree or are too short, so the fit should not be trusted yet."""
