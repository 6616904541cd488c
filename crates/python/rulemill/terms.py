"""A corpus' terms with their translations."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

from ._running import collect
from .keywords import Corpus, FilePath, GlossaryKeywords
from .results import Summary

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class TermVariant:
    """One translation of a term, in the whole corpus or in one `file`."""

    target: str
    count: int
    file: str | None


@dataclass(frozen=True)
class TermExample:
    """A pair as it was written, and where."""

    source: str
    target: str
    file: str
    line: int
    id: str | None


@dataclass(frozen=True)
class Term:
    """A row of a glossary."""

    source: str
    target: str
    """The usual translation. Empty if a listed term has none."""
    count: int
    """The pairs with that translation, in any inflected form."""
    share: float
    """Their share of the pairs with this or one of the other translations."""
    others: tuple[TermVariant, ...]
    by_file: tuple[TermVariant, ...]
    """The translation that prevails in each input file. Empty unless the files disagree."""
    example: TermExample | None
    """`None` if a listed term occurs nowhere."""


def _term(fields: tuple[Any, ...]) -> Term:
    source, target, count, share, others, by_file, example = fields
    others, by_file = (tuple(TermVariant(*one) for one in some) for some in (others, by_file))
    return Term(source, target, count, share, others, by_file, example and TermExample(*example))


@overload
def glossary(
    pairs: Corpus | None = None, *, output: None = None, **keywords: Unpack[GlossaryKeywords]
) -> list[Term]: ...
@overload
def glossary(
    pairs: Corpus | None = None, *, output: FilePath, **keywords: Unpack[GlossaryKeywords]
) -> Summary: ...
def glossary(pairs: Corpus | None = None, **keywords: Any) -> list[Term] | Summary:
    """The terms of raw or split text, the best first, or those that the file `terms` lists."""
    return collect("glossary", pairs, keywords, _term)
