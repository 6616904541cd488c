"""Parsing with a grammar, inducing one, and translating with it."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, final, overload

from ._running import collect
from .keywords import Corpus, FilePath, InduceKeywords, ParseKeywords, Sentence, TranslateKeywords
from .results import Nonterminal, Span, Summary

if TYPE_CHECKING:
    from typing_extensions import Unpack


class FailedSpan(NamedTuple):
    """The smallest part of a pair for which the grammar has no rule."""

    source_span: Span
    target_span: Span
    source: tuple[str, ...]
    target: tuple[str, ...]


class Parse(NamedTuple):
    """What became of one pair, with the fields that `rulemill parse` writes."""

    line: int
    parsed: bool | None
    status: str
    viterbi_logprob: float | None
    inside_logprob: float | None
    chart_size: int
    multitree: str | None
    source_tree: str | None
    target_tree: str | None
    unknown_source: list[str]
    unknown_target: list[str]
    backoff_rules: int | None = None
    failed_span: FailedSpan | None = None


class Estimate(NamedTuple):
    """What `parse` learned with `em`."""

    log_likelihoods: list[float]
    """That of the given grammar, then that after each round."""
    rules: list[str] | None
    """The lines of the new grammar, unless they went to `output`."""


class RuleForm(NamedTuple):
    """One way in which a rule of lemmas was spelled. A variable is its first and its last word."""

    source: tuple[str | tuple[str, str], ...]
    target: tuple[str | tuple[str, str], ...]
    seen: int
    """How often."""


class InducedRule(NamedTuple):
    """A rule of `induce`, with the fields of its format `jsonl`."""

    source_label: str
    target_label: str
    source: tuple[str, ...]
    target: tuple[str, ...]
    p: float
    w: float

    @property
    def forms(self) -> tuple[RuleForm, ...]:
        """With `lemmas`, how it was spelled in the text. A rule without is spelled as it stands."""
        return getattr(self, "_forms", ())


@final
class _RuleWithForms(InducedRule):
    """Holds the forms beside the tuple, so that every rule unpacks into the same six fields."""

    _forms: tuple[RuleForm, ...]


class Hypothesis(NamedTuple):
    """One translation of a sentence."""

    text: str
    brackets: str
    rules: int
    w: float


class Translated(NamedTuple):
    """What became of one sentence, with the fields of the format `jsonl` of `translate`."""

    line: int
    status: str
    translations: list[Hypothesis]
    unknown: list[str]


def _parse(value: Any) -> Parse | Estimate:
    if not isinstance(value, str):
        return Estimate._make(value)
    fields = json.loads(value)
    if span := fields.get("failed_span"):
        fields["failed_span"] = FailedSpan._make(tuple(span[name]) for name in FailedSpan._fields)
    return Parse(**fields)


def _induced_rule(line: str) -> InducedRule:
    fields = json.loads(line)
    for side in "source", "target":
        fields[side] = tuple(t if isinstance(t, str) else Nonterminal(**t) for t in fields[side])
    if "forms" not in fields:
        return InducedRule(**fields)
    forms = tuple(map(_rule_form, fields.pop("forms")))
    rule = _RuleWithForms(**fields)
    rule._forms = forms
    return rule


def _rule_form(fields: dict[str, Any]) -> RuleForm:
    source, target = (
        tuple(part if isinstance(part, str) else (part[0], part[1]) for part in fields[side])
        for side in ("source", "target")
    )
    return RuleForm(source, target, fields["seen"])


def _translated(line: str) -> Translated:
    fields = json.loads(line)
    fields["translations"] = [Hypothesis(**one) for one in fields["translations"]]
    return Translated(**fields)


@overload
def parse(
    triples: Corpus | None = None,
    *,
    output: None = None,
    em: None = None,
    **keywords: Unpack[ParseKeywords],
) -> list[Parse]: ...
@overload
def parse(
    triples: Corpus | None = None,
    *,
    output: FilePath,
    em: None = None,
    **keywords: Unpack[ParseKeywords],
) -> Summary: ...
@overload
def parse(
    triples: Corpus | None = None,
    *,
    output: FilePath | None = None,
    em: int,
    **keywords: Unpack[ParseKeywords],
) -> Estimate: ...
def parse(triples: Corpus | None = None, **keywords: Any) -> list[Any] | Summary | Estimate:
    """Parses each pair with the files of `grammar`, or with `em` learns better weights."""
    values = collect("parse", triples, keywords, _parse)
    return values[0] if values and isinstance(values[0], Estimate) else values


@overload
def induce(
    pairs: Corpus | None = None, *, output: None = None, **keywords: Unpack[InduceKeywords]
) -> list[InducedRule]: ...
@overload
def induce(
    pairs: Corpus | None = None, *, output: FilePath, **keywords: Unpack[InduceKeywords]
) -> Summary: ...
def induce(pairs: Corpus | None = None, **keywords: Any) -> list[InducedRule] | Summary:
    """Makes an invertible grammar from pairs with brackets, such as `(das (Haus)noun)dp`."""
    return collect("induce", pairs, keywords, _induced_rule)


@overload
def translate(
    sentences: FilePath | Iterable[Sentence],
    *,
    output: None = None,
    **keywords: Unpack[TranslateKeywords],
) -> list[Translated]: ...
@overload
def translate(
    sentences: FilePath | Iterable[Sentence],
    *,
    output: FilePath,
    **keywords: Unpack[TranslateKeywords],
) -> Summary: ...
def translate(
    sentences: FilePath | Iterable[Sentence], **keywords: Any
) -> list[Translated] | Summary:
    """Translates with the files of `grammar`, which `induce` wrote. One string is a path."""
    return collect("translate", sentences, keywords, _translated)
