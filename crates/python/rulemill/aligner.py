"""Word alignment."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, cast, overload

from . import _native
from ._running import collect
from .errors import UsageError
from .keywords import AlignKeywords, Corpus, FilePath, LearnKeywords
from .results import Link, ScoredLinks, Summary, Validation, _LinksWithSpans

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _align(
    pairs: Corpus | None, keywords: dict[str, Any], model: _native.Model | None = None
) -> list[Any] | Summary:
    def make(value: Any) -> Any:
        if not isinstance(value, tuple):
            return value
        if value[3] is None:
            return ScoredLinks._make(value[:3])
        scored = _LinksWithSpans(*value[:3])
        scored._source_spans, scored._target_spans = value[3]
        return scored

    return collect("align", pairs, keywords, make, model=model)


@overload
def align(
    pairs: Corpus | None = None, *, output: None = None, **keywords: Unpack[AlignKeywords]
) -> list[list[Link]]: ...
@overload
def align(
    pairs: Corpus | None = None,
    *,
    output: None = None,
    format: Literal["jsonl"],
    **keywords: Unpack[AlignKeywords],
) -> list[ScoredLinks]: ...
@overload
def align(
    pairs: Corpus | None = None,
    *,
    output: FilePath,
    format: Literal["links", "bitext", "tsv", "jsonl"] = ...,
    **keywords: Unpack[AlignKeywords],
) -> Summary: ...
def align(pairs: Corpus | None = None, **keywords: Any) -> list[Any] | Summary:
    """Learns from the pairs, and gives the links of each. A pair that is skipped has none."""
    return _align(pairs, keywords)


class Aligner:
    """What was learned from a corpus, for aligning other pairs. Get one from `train` or `load`."""

    def __init__(self, model: _native.Model) -> None:
        if not isinstance(model, _native.Model):
            raise UsageError("make an aligner with Aligner.train(pairs) or Aligner.load(path)")
        self._model = model

    @classmethod
    def train(cls, pairs: Corpus | None = None, **keywords: Unpack[LearnKeywords]) -> Aligner:
        """Learns from the pairs."""
        for_links = {"output", "format", "min_probability", "fill", "min_score"}
        for keyword in keywords.keys() & for_links:
            raise UsageError(f"`{keyword}` is for Aligner.align", keywords=[keyword])
        return cast("list[Aligner]", collect("align", pairs, keywords, cls, learns=True))[0]

    @classmethod
    def load(cls, path: FilePath) -> Aligner:
        """Reads a file of `save`, or of `rulemill align --save-model`."""
        return cls(_native.Model.load(path))

    @property
    def validation(self) -> Validation | None:
        """How much `known_links` helped, if `train` was given any. It is not saved."""
        found = self._model.validation()
        return None if found is None else Validation(*found)

    def save(self, path: FilePath) -> None:
        """Writes a file for `load`, or for `rulemill align --model`."""
        self._model.save(path)

    @overload
    def align(
        self, pairs: Corpus | None = None, *, output: None = None, **keywords: Unpack[AlignKeywords]
    ) -> list[list[Link]]: ...
    @overload
    def align(
        self,
        pairs: Corpus | None = None,
        *,
        output: None = None,
        format: Literal["jsonl"],
        **keywords: Unpack[AlignKeywords],
    ) -> list[ScoredLinks]: ...
    @overload
    def align(
        self,
        pairs: Corpus | None = None,
        *,
        output: FilePath,
        format: Literal["links", "bitext", "tsv", "jsonl"] = ...,
        **keywords: Unpack[AlignKeywords],
    ) -> Summary: ...
    def align(self, pairs: Corpus | None = None, **keywords: Any) -> list[Any] | Summary:
        """Like `rulemill.align`, but it learns nothing from these pairs' text."""
        if keywords.get("model") is not None:
            raise UsageError("an aligner is its own `model`: leave that out", keywords=["model"])
        return _align(pairs, keywords, self._model)
