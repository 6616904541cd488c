"""`project` on files and on pairs in memory."""

from pathlib import Path
from typing import get_type_hints

import pytest
import rulemill
from conftest import command
from rulemill import _native
from rulemill.projection import ProjectKeywords


def test_keywords_are_the_flags() -> None:
    flags = dict(_native.keywords_of("project")).keys() - {"output", "format"}
    assert get_type_hints(ProjectKeywords).keys() - {"progress"} == flags


def test_files_give_what_the_command_gives() -> None:
    source, target = "data-samples/tagged.en", "data-samples/tagged.fr"
    expected = command(f"project --format markup --source {source} --target {target}")
    assert rulemill.project(format="markup", source=source, target=target) == expected.splitlines()
    summary = rulemill.project(format="markup", source=source, target=target, output="out")
    assert Path("out").read_text(encoding="utf-8") == expected
    assert (summary.pairs, summary.skipped, summary.spans, summary.written) == (4, {}, 6, 6)


def test_pairs_in_memory() -> None:
    Path("links").write_text("0-1 1-0\n")
    labelled = [("red\tB-COLOUR\ncar\tO\n", "coche rojo")]
    assert rulemill.project(labelled, format="conll", align="links") == ["coche\tO\nrojo\tB-COLOUR"]
    record = {"id": 7, "text": "red car", "spans": [{"start": 0, "end": 3}]}
    assert rulemill.project([(record, "coche\nrojo")], format="jsonl", align="links") == [
        {"id": 7, "text": "coche\nrojo", "spans": [{"start": 6, "end": 10, "confidence": 1.0}]}
    ]


def test_a_malformed_sentence_is_a_warning() -> None:
    pairs = [("<b>open", "ouvert"), ("<i>yes</i>", "oui")]
    with pytest.warns(rulemill.RulemillWarning, match="sources:1"):
        assert rulemill.project(pairs, format="markup") == ["ouvert", "<i>oui</i>"]
    with pytest.raises(rulemill.UsageError, match="line break"):
        rulemill.project([("a", "b\nc")], format="markup")
