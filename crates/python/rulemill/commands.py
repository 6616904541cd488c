"""A function for each command.

The corpus is the first argument: pairs from any iterable, or the path of a file with lines of
`source ||| target`. Without it, keywords name the files. With `output`, the result goes to that
file, and the call gives a `Summary`.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast, overload

from . import _native
from ._running import collect, results, stream
from .keywords import (
    Corpus,
    ExtractKeywords,
    FilePath,
    LexKeywords,
    PrepareKeywords,
    StatsKeywords,
    TrainKeywords,
)
from .results import Entry, Pair, Statistics, Summary, Trained, Translation

if TYPE_CHECKING:
    from typing_extensions import Unpack


@overload
def prepare(
    pairs: Corpus | None = None, *, output: None = None, **keywords: Unpack[PrepareKeywords]
) -> list[Pair]: ...
@overload
def prepare(
    pairs: Corpus | None = None, *, output: FilePath, **keywords: Unpack[PrepareKeywords]
) -> Summary: ...
@overload
def prepare(
    pairs: Corpus | None = None,
    *,
    source_output: FilePath,
    target_output: FilePath,
    **keywords: Unpack[PrepareKeywords],
) -> Summary: ...
def prepare(pairs: Corpus | None = None, **keywords: Any) -> list[Pair] | Summary:
    """Splits raw text into words, and leaves out the pairs that would harm a model."""
    return collect("prepare", pairs, keywords, Pair._make)


@overload
def extract(
    triples: Corpus | None = None, *, output: None = None, **keywords: Unpack[ExtractKeywords]
) -> Iterator[Entry]: ...
@overload
def extract(
    triples: Corpus | None = None, *, output: FilePath, **keywords: Unpack[ExtractKeywords]
) -> Summary: ...
def extract(triples: Corpus | None = None, **keywords: Any) -> Iterator[Entry] | Summary:
    """Counts and scores the rules of `(source, target, links)`, and streams the table's entries."""
    return stream("extract", triples, keywords, Entry._make)


def train(pairs: Corpus | None = None, **keywords: Unpack[TrainKeywords]) -> Trained:
    """Makes the folder `output`, which a decoder runs. Pairs without links are aligned first."""

    def make(fields: tuple[Path, Path | None, dict[str, Any] | None]) -> Trained:
        moses_ini, target_text, summary = fields
        return Trained(moses_ini, target_text, Summary(**summary) if summary else None)

    return cast("list[Trained]", collect("train", pairs, keywords, make))[0]


@overload
def lex(
    triples: Corpus | None = None, *, output: None = None, **keywords: Unpack[LexKeywords]
) -> list[Translation]: ...
@overload
def lex(
    triples: Corpus | None = None, *, output: FilePath, **keywords: Unpack[LexKeywords]
) -> Summary: ...
def lex(triples: Corpus | None = None, **keywords: Any) -> list[Translation] | Summary:
    """The word translation tables of both directions, first that for a given source word."""
    return collect("lex", triples, keywords, Translation._make)


def stats(triples: Corpus | None = None, **keywords: Unpack[StatsKeywords]) -> Statistics:
    """Counts the minimal rules by rank and by length. Printing the result shows its tables."""

    def make(texts: tuple[str, str]) -> Statistics:
        return Statistics(**json.loads(texts[0]), text=texts[1])

    return cast("list[Statistics]", collect("stats", triples, keywords, make))[0]


def read_table(path: FilePath) -> Iterator[Entry]:
    """Streams the entries of a table in Moses' format or as JSON lines, in any compression."""
    return cast("Iterator[Entry]", results(_native.read_table(path), Entry._make, progress=False))
