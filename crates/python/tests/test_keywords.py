"""The types name every flag of each command, and nothing else."""

from typing import Literal, get_args, get_origin, get_type_hints

import pytest
from rulemill import _native, keywords

# The keywords that decide the type of the result are parameters of their own.
COMMANDS = [
    ("prepare", keywords.PrepareKeywords, {"output", "source_output", "target_output"}),
    ("align", keywords.AlignKeywords, {"output", "format"}),
    ("extract", keywords.ExtractKeywords, {"output"}),
    ("glossary", keywords.GlossaryKeywords, {"output"}),
    ("project", keywords.ProjectKeywords, {"output", "format"}),
    ("lex", keywords.LexKeywords, {"output"}),
    ("parse", keywords.ParseKeywords, {"output", "em"}),
    ("induce", keywords.InduceKeywords, {"output"}),
    ("translate", keywords.TranslateKeywords, {"output"}),
    ("train", keywords.TrainKeywords, set()),
    ("stats", keywords.StatsKeywords, set()),
]


@pytest.mark.parametrize(("command", "typed", "parameters"), COMMANDS)
def test_keywords_are_the_flags(command: str, typed: type, parameters: set[str]) -> None:
    flags, hints = dict(_native.keywords_of(command)), get_type_hints(typed)
    assert hints.keys() - {"progress"} == flags.keys() - parameters
    for name, hint in hints.items():
        values = get_args(hint) if get_origin(hint) is Literal else ()
        assert set(values) == set(flags.get(name, [])), name


def test_rules_takes_every_limit() -> None:
    of_list, of_corpus = (dict(_native.keywords_of(command)).keys() for command in ("list", "lex"))
    assert of_list - of_corpus <= get_type_hints(keywords.RulesKeywords).keys() <= of_list
