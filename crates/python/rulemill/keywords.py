"""The types of the arguments. Each keyword is the flag of that name, with `_` for `-`."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, SupportsIndex, TypedDict

from .results import Progress

FilePath = str | os.PathLike[str]
Files = FilePath | Sequence[FilePath]
Sentence = str | Iterable[str]
Links = str | Iterable[Sequence[SupportsIndex]]
Corpus = FilePath | Iterable[Iterable[Any]]
"""A file of `source ||| target` lines, or `(source, target)` or `(source, target, links)`."""


class _Run(TypedDict, total=False):
    config: FilePath
    threads: int
    memory: int | str
    quiet: bool
    progress: bool | Callable[[Progress], object]


class _Text(_Run, total=False):
    source: Files
    target: Files
    bitext: Files
    encoding: str
    strict: bool
    max_bad: float | str
    rejects: FilePath


class _Reading(TypedDict, total=False):
    one_based: bool
    keep_root: bool
    swap_links: bool
    swap_sides: bool
    split: Literal["ascii", "unicode"]


class _Corpus(_Text, _Reading, total=False):
    align: Files
    source_trees: Files | bool
    target_trees: Files | bool
    reverse_align: Files
    symmetrize: Literal[
        "intersect",
        "union",
        "grow-diag",
        "grow-diag-final",
        "grow-diag-final-and",
        "moses-grow",
        "moses-grow-final",
        "moses-grow-final-and",
        "moses-grow-diag",
        "moses-grow-diag-final",
        "moses-grow-diag-final-and",
    ]
    links: Literal["all", "sure"]
    swap_reverse_links: bool
    zero_based: bool


class _Limits(TypedDict, total=False):
    unaligned: Literal["highest", "all"]
    max_attachments: int
    max_length: int
    tight: bool
    max_span: int
    max_symbols: int
    max_nonterminals: int
    min_gap: int
    allow_adjacent: bool
    allow_unlinked: bool
    whole_counts: bool
    minimal: bool
    max_depth: int
    max_size: int
    max_nodes: int
    max_scope: int
    allow_unary: bool


class _RawWords(TypedDict, total=False):
    tmx: Files
    csv: Files
    tsv: Files
    jsonl: Files
    po: Files
    xliff: Files
    xlsx: Files
    source_lang: str
    target_lang: str
    columns: str | tuple[str | int, str | int]
    fields: str | tuple[str, str]
    delimiter: str
    lowercase: bool
    strip_markup: bool
    letters: str


class _Raw(_RawWords, total=False):
    min_words: int
    max_words: int
    max_ratio: float
    dedupe: bool


class PrepareKeywords(_Text, _Raw, total=False):
    escape: bool


class GlossaryKeywords(_Text, _RawWords, total=False):
    format: Literal["xlsx", "tsv", "jsonl"]
    terms: FilePath
    min_count: int
    temp_dir: FilePath


class LearnKeywords(_Corpus, _RawWords, total=False):
    prepare: bool
    learn_from: Files
    known_links: FilePath
    save_model: FilePath
    temp_dir: FilePath
    work_dir: FilePath


class _Aligner(TypedDict, total=False):
    min_probability: float
    model: FilePath


class AlignKeywords(LearnKeywords, _Aligner, total=False):
    fill: bool
    min_score: float | Literal["auto"]


class ProjectKeywords(_Run, total=False):
    source: FilePath
    target: FilePath
    learn_from: Files
    model: FilePath
    known_links: FilePath
    zero_based: bool
    align: FilePath
    source_lang: str
    target_lang: str
    encoding: str
    strict: bool


class RulesKeywords(_Limits, _Reading, total=False):
    kind: Literal["minimal", "phrase", "hiero", "ghkm"]
    labels: Literal["plain", "unique"]
    source_trees: bool
    target_trees: bool


class _Table(_Corpus, _Limits, total=False):
    smooth: Literal["good-turing", "kneser-ney"]
    min_count: float
    top: int
    max_rank: int
    significance: str | float
    words_only: bool
    filter: FilePath
    compression_level: int
    reordering: str
    reordering_smoothing: float
    temp_dir: FilePath
    work_dir: FilePath


class ExtractKeywords(_Table, total=False):
    kind: Literal["minimal", "phrase", "hiero", "ghkm"]
    format: Literal["moses", "cdec", "joshua", "jsonl", "tsv", "fragment", "travatar"]
    labels: Literal["plain", "unique"]
    reordering_output: FilePath
    glue: FilePath
    unknown_labels: FilePath
    stats: FilePath


class TrainKeywords(_Table, _Raw, _Aligner, total=False):
    output: FilePath
    kind: Literal["phrase", "hiero", "ghkm"]
    lm: FilePath
    prepare: bool
    no_fill: bool
    known_links: FilePath


class LexKeywords(_Corpus, total=False):
    top: int
    no_null: bool


class StatsKeywords(_Corpus, total=False):
    output: FilePath
    kind: Literal["minimal", "ghkm"]
    format: Literal["table", "tsv", "latex", "json", "html"]
    name: str
    merge: Files
    minimal: bool


class ParseKeywords(_Corpus, total=False):
    grammar: Files
    backoff: bool
    headless: bool
    start: str
    match_links: bool
    unguided: bool
    discontinuous: bool
    master: Literal["auto", "source", "target"]
    chart_limit: int


class InduceKeywords(_Run, total=False):
    format: Literal["table", "jsonl", "moses"]
    unfiltered: bool
    per_pair: FilePath
    bitext: Files
    source: Files
    target: Files
    source_trees: Files | bool
    target_trees: Files | bool
    plain: Literal["source", "target", "both"]
    all_brackets: bool
    lemmas: bool
    encoding: str
    lexicon: Files
    match_tags: bool
    max_length_difference: int
    length_weight: float
    best: int
    max_rules: int
    max_reductions: int
    threshold: float
    allow_ambiguity: bool


class TranslateKeywords(_Run, total=False):
    grammar: Files
    reverse: bool
    keep_unknown: bool
    top: int
    format: Literal["text", "jsonl"]
    encoding: str
