"""Errors whose message is written for the user.

The command line prints them as one line and the API turns them into problem details. Any other
exception is a bug.
"""


class HerdpulseError(Exception):
    """Something the user can mend. The message names the cause."""


class InputError(HerdpulseError, ValueError):
    """A file, message, option or request that cannot be used as it is."""


class TooLargeError(InputError):
    """Input beyond one of the stated limits."""


class ForbiddenError(HerdpulseError):
    """Something that the caller's key may not do."""


class NotFoundError(HerdpulseError):
    """A farm, cow, alert or other record that does not exist."""


class ConflictError(HerdpulseError):
    """A change that contradicts what is stored."""


class UnavailableError(HerdpulseError):
    """The database or the broker cannot be reached or started."""
