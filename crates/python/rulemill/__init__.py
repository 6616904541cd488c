"""Word links, synchronous grammars, phrase tables and statistics from parallel text.

Each function does what the command of the same name does, and its keywords are that command's
flags: `rulemill extract --help` explains those of `extract`.
"""

from ._native import VERSION, Rule
from .aligner import Aligner, align
from .commands import extract, lex, prepare, read_table, stats, train
from .errors import (
    Error,
    FileError,
    InputError,
    InternalError,
    MemoryBudgetError,
    MissingFileError,
    RulemillWarning,
    UsageError,
)
from .grammars import (
    Estimate,
    FailedSpan,
    Hypothesis,
    InducedRule,
    Parse,
    RuleForm,
    Translated,
    induce,
    parse,
    translate,
)
from .projection import Projected, project
from .results import (
    Entry,
    Gap,
    Nonterminal,
    Pair,
    Progress,
    ScoredLinks,
    Statistics,
    Summary,
    Trained,
    Translation,
    Validation,
)
from .terms import Term, TermExample, TermVariant, glossary
from .trees import Node, Tree, decompose, rules

__version__ = VERSION

__all__ = [
    "Aligner",
    "Entry",
    "Error",
    "Estimate",
    "FailedSpan",
    "FileError",
    "Gap",
    "Hypothesis",
    "InducedRule",
    "InputError",
    "InternalError",
    "MemoryBudgetError",
    "MissingFileError",
    "Node",
    "Nonterminal",
    "Pair",
    "Parse",
    "Progress",
    "Projected",
    "Rule",
    "RuleForm",
    "RulemillWarning",
    "ScoredLinks",
    "Statistics",
    "Summary",
    "Term",
    "TermExample",
    "TermVariant",
    "Trained",
    "Translated",
    "Translation",
    "Tree",
    "UsageError",
    "Validation",
    "align",
    "decompose",
    "extract",
    "glossary",
    "induce",
    "lex",
    "parse",
    "prepare",
    "project",
    "read_table",
    "rules",
    "stats",
    "train",
    "translate",
]
