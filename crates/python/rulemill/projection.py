"""Labels and tags, carried across to a translation."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, cast, overload

from ._running import collect
from .errors import UsageError
from .keywords import FilePath, ProjectKeywords

if TYPE_CHECKING:
    from typing_extensions import Unpack

Annotated = Iterable[tuple[Any, str]]
"""`(source, target)`. A source is one sentence as its file would have it, or a record for jsonl."""


class Projected(NamedTuple):
    """What became of the sentences and their spans, if those went to a file."""

    pairs: int
    """The sentences whose annotation could be read."""
    skipped: dict[str, int]
    """The others, by cause. They are written without annotation."""
    spans: int
    written: int
    """The spans that are in the output. Tags always are."""
    unlinked: int
    torn: int
    in_conflict: int


def _lines(pairs: Annotated, format: str) -> list[list[str]]:
    """The lines that a source file and a target file would have."""
    if isinstance(pairs, str | os.PathLike):
        raise UsageError("name the files with `source` and `target`", keywords=["source", "target"])
    sources: list[str] = []
    targets: list[str] = []
    for number, pair in enumerate(pairs, 1):
        if not isinstance(pair, tuple | list) or len(pair) != 2 or not isinstance(pair[1], str):
            raise UsageError(f"pair {number} is no (source, target) with a string as its target")
        source, target = pair
        if format == "jsonl":
            sources.append(source if isinstance(source, str) else json.dumps(source))
            target = json.dumps({"text": target})
        elif not isinstance(source, str):
            raise UsageError(f"the source of pair {number} must be a string in {format}")
        elif format == "conll":
            sources += [*source.strip("\r\n").split("\n"), ""]
        elif {"\n", "\r"} & set(source + target):
            raise UsageError(f"pair {number} has a line break; give each line as a pair")
        else:
            sources.append(source)
        targets.append(target)
    return [sources, targets]


@overload
def project(
    pairs: Annotated | None = None,
    *,
    format: Literal["conll", "markup"],
    output: None = None,
    **keywords: Unpack[ProjectKeywords],
) -> list[str]: ...
@overload
def project(
    pairs: Annotated | None = None,
    *,
    format: Literal["jsonl"],
    output: None = None,
    **keywords: Unpack[ProjectKeywords],
) -> list[Any]: ...
@overload
def project(
    pairs: Annotated | None = None,
    *,
    format: Literal["conll", "jsonl", "markup"],
    output: FilePath,
    **keywords: Unpack[ProjectKeywords],
) -> Projected: ...
def project(
    pairs: Annotated | None = None, *, format: str, **keywords: Any
) -> list[Any] | Projected:
    """Gives each target with its source's annotation: a string, or for jsonl a record."""
    lines = None if pairs is None else _lines(pairs, format)
    values = cast("list[Any]", collect("project", lines, {"format": format, **keywords}, _same))
    if values and isinstance(values[0], tuple):
        return Projected._make(values[0])
    return [json.loads(value) for value in values] if format == "jsonl" else values


def _same(value: Any) -> Any:
    return value
