"""Waits for a job, with its progress and its warnings, and stops it when the caller leaves."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from itertools import chain
from typing import Any, TypeVar

from . import _native
from .errors import RulemillWarning
from .keywords import Corpus
from .results import Progress, Summary

T = TypeVar("T")

_SECONDS_BETWEEN_LINES = 0.25


class _ProgressLine:
    """One line of `sys.stderr` that is written over, which works in a notebook too."""

    def __init__(self) -> None:
        self._width = 0
        self._due = 0.0

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _SECONDS_BETWEEN_LINES
            share = "" if progress.share is None else f" {progress.share:.0%},"
            self._write(f"{progress.phase}:{share} {progress.items:,} {progress.unit}")

    def clear(self) -> None:
        if self._width:
            self._write("")

    def _write(self, text: str) -> None:
        print(f"\r{text:<{self._width}}", end="" if text else "\r", file=sys.stderr, flush=True)
        self._width = len(text)


def _warn(message: str, keywords: list[str]) -> None:
    """Blames the first line outside this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(RulemillWarning(message, keywords), stacklevel=level)


def _chunks(
    job: _native.Job, progress: bool | Callable[[Progress], object]
) -> Generator[list[Any], None, Summary | None]:
    line = _ProgressLine()
    watch = progress if callable(progress) else line if progress else None
    try:
        while True:
            event, content = job.wait()
            if watch and (latest := job.progress()):
                watch(Progress(*latest))
            if event != "waiting":
                line.clear()
            if event == "values" and content:
                yield content
            elif event == "warning":
                _warn(*content)
            elif event == "end":
                return None if content is None else Summary(**content)
    finally:
        job.close()
        line.clear()


def results(
    job: _native.Job, make: Callable[[Any], T], progress: bool | Callable[[Progress], object]
) -> Iterator[T] | Summary:
    """Waits for the first values, so that the call itself raises what is wrong with its input."""
    chunks = _chunks(job, progress)
    try:
        first = next(chunks)
    except StopIteration as end:
        summary: Summary | None = end.value
        if summary is not None:
            return summary
        first = []
    return (make(value) for chunk in chain([first], chunks) for value in chunk)


def stream(
    command: str,
    corpus: Corpus | None,
    keywords: Mapping[str, Any],
    make: Callable[[Any], T],
    **extras: Any,
) -> Iterator[T] | Summary:
    """Runs a command. It gives its values one by one, or a summary if they went to a file."""
    flags = {keyword: value for keyword, value in keywords.items() if value is not None}
    progress = flags.pop("progress", not flags.pop("quiet", True))
    return results(_native.start(command, corpus, flags, **extras), make, progress)


def collect(
    command: str,
    corpus: Corpus | None,
    keywords: Mapping[str, Any],
    make: Callable[[Any], T],
    **extras: Any,
) -> list[T] | Summary:
    """Like `stream`, with the values in a list."""
    values = stream(command, corpus, keywords, make, **extras)
    return values if isinstance(values, Summary) else list(values)
