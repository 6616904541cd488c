"""What the functions give. A list of named tuples is all that a pandas DataFrame needs."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple, final

Link = tuple[int, int]
"""A source position and a target position, from 0."""

Span = tuple[int, int]
"""The start and the end of some words, as in a slice."""


class Nonterminal(str):
    """A gap in a rule. It is the string `[X,1]`, so that a side of a rule can be joined."""

    label: str
    """`X`, or a label of the parse tree."""
    index: int  # type: ignore[assignment]
    """Its number along the source side, from 1. Its partner has the same."""

    def __new__(cls, label: str, index: int) -> Nonterminal:
        self = super().__new__(cls, f"[{label},{index}]")
        self.label, self.index = label, index
        return self

    def __getnewargs__(self) -> tuple[str, int]:  # type: ignore[override]
        return self.label, self.index

    def __repr__(self) -> str:
        return f"Nonterminal({self.label!r}, {self.index})"


class Entry(NamedTuple):
    """A counted and scored rule: one line of a table, with the fields of the format `jsonl`."""

    lhs: str
    source: tuple[str, ...]
    target: tuple[str, ...]
    links: tuple[Link, ...]
    p_source_given_target: float
    lex_source_given_target: float
    p_target_given_source: float
    lex_target_given_source: float
    target_count: float
    source_count: float
    count: float  # type: ignore[assignment]
    significance: float | None
    """Only in a table that was made with `significance`."""


class Gap(NamedTuple):
    """The words of a pair that a nonterminal stands for."""

    source_span: Span
    target_span: Span


class Pair(NamedTuple):
    """Two prepared sentences, with single spaces between their words."""

    source: str
    target: str


class ScoredLinks(NamedTuple):
    """The links of a pair with their probabilities, as in the format `jsonl` of `align`."""

    links: list[Link]
    probabilities: list[float]
    score: float | None
    """How well the two sentences translate each other, or None for a pair that was skipped."""

    @property
    def source_spans(self) -> list[Span] | None:
        """For raw text, where each of the words that the links count stands in the source."""
        return getattr(self, "_source_spans", None)

    @property
    def target_spans(self) -> list[Span] | None:
        """The same for the target."""
        return getattr(self, "_target_spans", None)


@final
class _LinksWithSpans(ScoredLinks):
    """Holds the spans beside the tuple, so that every pair unpacks into the same three fields."""

    _source_spans: list[Span]
    _target_spans: list[Span]


class Translation(NamedTuple):
    """p(word | given), where `given` is a word of `given_side`. None is the empty word."""

    given_side: str
    given: str | None
    word: str | None
    probability: float


class Summary(NamedTuple):
    """What a job did whose result went to a file."""

    pairs: int
    """The pairs that were used."""
    skipped: dict[str, int]
    """The pairs that were not, by cause."""
    rules: int | None
    """The rules that were written, if the result has rules."""


class Validation(NamedTuple):
    """Alignment error rates on the pairs of `known_links`, from 0 to 1, by cross-validation."""

    pairs: int
    """The pairs that were learned from."""
    unaided: float
    taught: float
    is_used: bool
    """Whether other pairs are linked by what was learned."""


class Trained(NamedTuple):
    """A folder that a decoder runs."""

    moses_ini: Path
    target_text: Path | None
    """The prepared target sentences, if the text was raw. A language model is made from them."""
    summary: Summary | None
    """None if an earlier run had finished the table."""


class Progress(NamedTuple):
    """How far one phase of a job is."""

    phase: str
    share: float | None
    """From 0 to 1, unless the input is a pipe."""
    items: int
    unit: str
    """What `items` counts, such as pairs."""


class Statistics(NamedTuple):
    """The counts of `rulemill stats --format json`. A list holds how often 0, 1, 2, ... occurs."""

    name: str
    pairs: int
    skipped: int
    rules: int
    rank: list[int]
    source_terminals: list[int]
    target_terminals: list[int]
    pair_rank: list[int]
    expansions: list[int]
    tree_expansions: list[int]
    text: str
    """The tables as the command writes them, in the format that `format` names."""

    def __str__(self) -> str:
        return self.text
