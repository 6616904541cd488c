"""A program that was written against the first release with Python.

It must keep giving the same results, so add to it, but change nothing.
"""

import pickle
from pathlib import Path

import pytest
import rulemill

PAIRS = [("le chat dort", "the cat sleeps"), ("le chat", "the cat"), ("le chien", "the dog")]
TRIPLES = [("a b", "B A", [(0, 1), (1, 0)]), ("a", "A", [(0, 0)])]

NAMES = """Aligner Entry Error Estimate FailedSpan FileError Gap Hypothesis InducedRule InputError
InternalError MemoryBudgetError MissingFileError Node Nonterminal Pair Parse Progress Rule
RulemillWarning ScoredLinks Statistics Summary Trained Translated Translation Tree UsageError align
decompose extract induce lex parse prepare read_table rules stats train translate"""


def test_the_names_stay() -> None:
    assert set(NAMES.split()) <= set(rulemill.__all__)


def test_raw_text_is_prepared() -> None:
    Path("raw.csv").write_text("n,fr,en\n1,L'eau.,Water.\n2,,None\n", encoding="utf-8")
    [(source, target)] = rulemill.prepare(csv="raw.csv", columns=("fr", "en"), lowercase=True)
    assert (source, target) == ("l' eau .", "water .")
    pairs, skipped, rules = rulemill.prepare(csv=["raw.csv"], columns="fr,en", output="pairs")
    assert (pairs, skipped, rules) == (1, {"empty side": 1}, None)


def test_text_is_aligned() -> None:
    assert rulemill.align(PAIRS, min_probability=0.5, threads=1)[1] == [(0, 0), (1, 1)]
    links, probabilities, score = rulemill.align(PAIRS, format="jsonl")[1]
    assert len(links) == len(probabilities) == 2
    assert score is not None
    rulemill.Aligner.train(PAIRS).save("model")
    aligner = pickle.loads(pickle.dumps(rulemill.Aligner.load("model")))
    assert aligner.align(PAIRS) == rulemill.align(PAIRS, model="model")


def test_a_model_is_trained() -> None:
    moses_ini, target_text, summary = rulemill.train(PAIRS, output="model", prepare=True)
    assert (moses_ini, target_text) == (Path("model/moses.ini"), Path("model/target.gz"))
    assert summary is not None
    assert summary.rules == len(list(rulemill.read_table("model/phrase-table.gz")))


def test_results_come_as_values() -> None:
    entries = list(rulemill.extract(TRIPLES, kind="phrase", max_length=1))
    assert [(entry.source, entry.target) for entry in entries] == [
        (("a",), ("A",)),
        (("b",), ("B",)),
    ]
    assert rulemill.lex(TRIPLES)[0] == ("source", "a", "A", 1.0)
    assert rulemill.stats(TRIPLES).rules == 4
    assert len(rulemill.rules(*TRIPLES[0])) == len(rulemill.decompose(TRIPLES[0][2]).nodes) == 3
    rulemill.induce([("ein (Haus)", "a (house)")], output="grammar")
    assert rulemill.translate(["ein Haus"], grammar="grammar")[0].translations[0].text == "a house"


def test_errors_can_be_taken_apart() -> None:
    with pytest.raises(rulemill.InputError) as bad:
        rulemill.stats([("a", "b", [(5, 5)])], strict=True)
    assert (bad.value.pair, bad.value.cause) == (1, "link out of range")
    with pytest.raises(rulemill.MissingFileError) as missing:
        rulemill.align("nowhere")
    assert missing.value.path == Path("nowhere")
    Path("pairs").write_text("a ||| b\n", encoding="utf-8")
    with pytest.raises(rulemill.UsageError, match="both an input and an output"):
        rulemill.align("pairs", output="pairs")
