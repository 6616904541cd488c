"""The structure of one pair: its decomposition tree, and its rules."""

from __future__ import annotations

import json
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _native
from ._native import Rule
from .errors import RulemillWarning, UsageError
from .keywords import Links, RulesKeywords, Sentence
from .results import Span

if TYPE_CHECKING:
    from typing_extensions import Unpack

# With this, pandas takes a rule for the named tuple that it behaves as.
Sequence.register(Rule)

_RULES_KEYWORDS = RulesKeywords.__optional_keys__


class Node(NamedTuple):
    """A phrase pair of the decomposition tree. Its children are in source order."""

    label: str
    source_span: Span
    target_span: Span
    children: tuple[Node, ...]

    # A tree can be too deep for recursion, so these two do not descend.
    def __hash__(self) -> int:
        return hash((self.source_span, self.target_span))

    def __repr__(self) -> str:
        spans = f"source_span={self.source_span}, target_span={self.target_span}"
        return f"<Node {self.label} {spans}, {len(self.children)} children>"


class Tree:
    """The decomposition of a pair's links. It has the fields of its root, and draws itself."""

    def __init__(self, line: str, links: Links, sides: Sequence[Sentence] | None) -> None:
        listed = json.loads(line)
        made: dict[int, Node] = {}
        for number, node in reversed(list(enumerate(listed["nodes"]))):
            children = tuple(made[child] for child in node["children"])
            spans = tuple(node["source_span"]), tuple(node["target_span"])
            made[number] = Node(node["label"], *spans, children)
        self.nodes = list(reversed(made.values()))
        """Every node, each before its children. A pair without links has none."""
        self.root = made.get(0)
        self.label, self.source_span, self.target_span, self.children = self.root or _NO_NODE
        self.brackets: str = listed["brackets"]
        """The source side: a pair of brackets for each node, and each word's position from 1."""
        self._links, self._sides = links, sides

    def svg(self) -> str | None:
        """The picture of `rulemill show`, or None for a pair of more than 500 words."""
        return _native.draw(self._links, self._sides)

    _repr_svg_ = svg

    def __repr__(self) -> str:
        return f"<Tree {self.brackets}>"


_NO_NODE = Node("X", (0, 0), (0, 0), ())


def _new_lister(**keywords: Any) -> _native.Lister:
    for keyword in keywords.keys() - _RULES_KEYWORDS:
        known = ", ".join(sorted(_RULES_KEYWORDS))
        raise UsageError(f"there is no keyword `{keyword}`; `rules` takes {known}")
    return _native.Lister(keywords)


# Reading keywords takes far longer than the work on one pair.
_lister: Callable[..., _native.Lister] = lru_cache(typed=True)(_new_lister)


def _kept(items: Any) -> Any:
    """The same, in a form that can be read again and that the caller cannot change."""
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else items


def decompose(
    links: Links,
    source: Sentence | None = None,
    target: Sentence | None = None,
    *,
    labels: Literal["plain", "unique"] = "plain",
) -> Tree:
    """The tree of the phrase pairs that the links allow. With the words, its picture has them."""
    if (source is None) != (target is None):
        raise UsageError("give both `source` and `target`, or neither")
    links, sides = _kept(links), None if source is None else (_kept(source), _kept(target))
    return Tree(_lister(kind="tree", labels=labels).tree(links, sides), links, sides)


def rules(
    source: Sentence, target: Sentence, links: Links, **keywords: Unpack[RulesKeywords]
) -> list[Rule]:
    """Each occurrence of a rule in one pair, as `rulemill list` gives them."""
    found, warning = _lister(**keywords).rules(source, target, links)
    if warning:
        warnings.warn(RulemillWarning(warning), stacklevel=2)
    return found
