"""The exceptions that rulemill raises, and the warning that it gives."""

import errno
from collections.abc import Iterable
from pathlib import Path


class Error(Exception):
    """Any failure of rulemill. An attribute that does not apply is None."""

    def __init__(
        self,
        message: str,
        *,
        keywords: Iterable[str] = (),
        pair: int | None = None,
        cause: str | None = None,
        path: Path | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(message)
        self.keywords = tuple(keywords)
        """The keywords that the message names, mostly as the remedy."""
        self.pair = pair
        """The number of the pair at fault, from 1."""
        self.cause = cause
        """What is wrong with that pair, such as "link out of range"."""
        self.path = path
        """The file at fault."""
        self.line = line
        """The line of that file, from 1."""


class UsageError(Error, TypeError, ValueError):
    """A keyword is unknown, has a wrong value, or does not fit the others."""


class InputError(Error, ValueError):
    """A pair, or the content of a file, cannot be used."""


class FileError(Error, OSError):
    """The system cannot open or write a file."""


class MissingFileError(FileError, FileNotFoundError):
    """A file or a folder does not exist."""

    errno = errno.ENOENT


class MemoryBudgetError(Error, MemoryError):
    """The job does not fit into its memory budget, which `memory` sets."""


class InternalError(Error, RuntimeError):
    """A bug in rulemill."""


class RulemillWarning(UserWarning):
    """Pairs were skipped, or the input seems to be misread."""

    def __init__(self, message: str, keywords: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.keywords = tuple(keywords)
        """The keywords that the message names."""
