"""What epilag raises, and what it warns with."""


class Error(Exception):
    """Any error of epilag's. Its message is the one that the command would print."""


class InputError(Error, ValueError):
    """A scenario, a table or what a policy returned is wrong."""


class RunError(Error, RuntimeError):
    """The input is fine but the run failed, as when the disk is full."""


class EpilagWarning(UserWarning):
    """A result may be wrong, or may mislead."""
