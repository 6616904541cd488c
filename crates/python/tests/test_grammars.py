"""`parse`, `induce` and `translate` equal the commands."""

import json
from pathlib import Path

import pytest
import rulemill
from conftest import CORPUS, Triple, as_json, command, lines, records

BRACKETED = "data-samples/carl-figure-7.txt"


def test_parse(triples: list[Triple]) -> None:
    rulemill.extract(triples[:12], output="rules.gz")
    parses = rulemill.parse(triples, grammar="rules.gz")
    assert {parse.parsed for parse in parses} == {True, False}
    assert as_json(parses) == records(f"parse --grammar rules.gz {CORPUS}")

    rulemill.parse(triples, grammar=["rules.gz"], backoff=True, output="parses")
    assert Path("parses").read_text() == command(f"parse --grammar rules.gz --backoff {CORPUS}")


def test_unique_labels_and_the_searches(triples: list[Triple]) -> None:
    rulemill.extract(triples[:12], labels="unique", output="unique.jsonl")
    rules = rulemill.extract(triples[:12], labels="unique")
    written = Path("unique.jsonl").read_text().splitlines()
    assert as_json(list(rules)) == [json.loads(line) for line in written]
    parses = rulemill.parse(triples, grammar="unique.jsonl")
    assert [parse.parsed for parse in parses] == [nth < 12 for nth in range(len(triples))]

    Path("bank").write_text("(S/S (N:1/N:1 a/x) (V:2/V:2 b/y))")
    inverted = [("a b", "y x", [(0, 1), (1, 0)])]
    assert rulemill.parse(inverted, grammar="bank", discontinuous=True)[0].parsed
    [with_heads] = rulemill.parse(inverted, grammar="bank", backoff=True)
    [headless] = rulemill.parse(inverted, grammar="bank", backoff=True, headless=True)
    assert with_heads.target_tree == "(S (V y) (N x))"
    assert with_heads.inside_logprob != headless.inside_logprob


def test_a_failed_parse_names_its_span() -> None:
    straight, inverted = [(0, 0), (1, 1)], [(0, 1), (1, 0)]
    rulemill.extract([("a b", "x y", straight)], output="rules")
    [parse] = rulemill.parse([("a b", "y x", inverted)], grammar="rules")
    assert parse.failed_span == ((0, 2), (0, 2), ("a", "b"), ("y", "x"))
    assert rulemill.parse([("a b", "x y")], grammar="rules", unguided=True)[0].parsed


@pytest.mark.filterwarnings("ignore:`em` kept")
def test_em(triples: list[Triple]) -> None:
    rulemill.extract(triples, output="rules")
    expected = command(f"parse --grammar rules --em 2 {CORPUS}")
    likelihoods, rules = rulemill.parse(triples, grammar="rules", em=2)
    assert rules == expected.splitlines()
    assert likelihoods[0] < likelihoods[1] <= likelihoods[2]
    assert rulemill.parse(triples, grammar="rules", em=2, output="better") == (likelihoods, None)
    assert Path("better").read_text() == expected


def test_induce() -> None:
    pairs = [line.split(" ||| ") for line in lines("carl-figure-7.txt")]
    rules = rulemill.induce(pairs, best=3)
    assert rules
    assert as_json(rules) == records(f"induce {BRACKETED} --best 3 --format jsonl")
    assert rulemill.induce(BRACKETED, best=3, output="grammar").rules == len(rules)
    assert Path("grammar").read_text() == command(f"induce {BRACKETED} --best 3")


@pytest.mark.filterwarnings("ignore::rulemill.RulemillWarning")
def test_induce_from_trees() -> None:
    trees = lines("en.ptb")[:3]
    Path("trees").write_text("\n".join(trees))
    rules = rulemill.induce(zip(lines("fr.gz"), trees, strict=False), target_trees=True)
    Path("text").write_text("\n".join(lines("fr.gz")[:3]))
    assert rules
    assert as_json(rules) == records("induce --source text --target-trees trees --format jsonl")


def test_translate() -> None:
    sentence = "Peter lässt ein Rad ungern unbewohnt ."
    Path("text").write_text(sentence, encoding="utf-8")
    rulemill.induce(BRACKETED, output="grammar")
    translated = rulemill.translate([sentence.split()], grammar="grammar", top=2)
    assert translated[0].translations
    assert as_json(translated) == records("translate text --grammar grammar --top 2 --format jsonl")
    assert rulemill.translate("text", grammar="grammar", output="english").pairs == 1
    assert Path("english").read_text() == command("translate text --grammar grammar")


@pytest.mark.filterwarnings("ignore:copied unknown words")
def test_lemmas_and_unknown_words() -> None:
    pairs = [("das|art (Haus)", "the (house)"), ("die|art (Räder|Rad)", "the (wheels|wheel)")]
    top, house, _ = rulemill.induce(pairs, lemmas=True)
    assert (len(top), top.source[0], house.forms) == (6, "art", ())
    assert top.forms[0] == (("das", ("Haus", "Haus")), ("the", ("house", "house")), 1)
    rulemill.induce(pairs, lemmas=True, output="grammar")
    lines = ["the wheels", "the boat"]
    results = rulemill.translate(lines, grammar="grammar", reverse=True, keep_unknown=True)
    assert [result.translations[0].text for result in results] == ["die Räder", "das boat"]
    assert results[1].unknown == ["boat"]
