"""Python's results equal the command's."""

import json
import pickle
import shutil
from pathlib import Path
from typing import Any

import pandas
import pytest
import rulemill
from conftest import CORPUS, TEXT, TREES, Triple, as_json, command, lines, links_of, records

KINDS = [
    {},
    {"kind": "minimal", "unaligned": "all"},
    {"kind": "phrase"},
    {"kind": "phrase", "max_length": 3, "tight": True},
    {"kind": "phrase", "swap_sides": True},
    {"kind": "hiero", "min_gap": 1},
    {"kind": "ghkm"},
    {"kind": "ghkm", "minimal": True},
]


def flags(keywords: dict[str, Any]) -> str:
    spelled = [(name.replace("_", "-"), value) for name, value in keywords.items()]
    return " ".join(
        f"--{name}" if value is True else f"--{name}={value}" for name, value in spelled
    )


def corpus_for(keywords: dict[str, Any], triples: list[Triple]) -> tuple[str, list[Any], Any]:
    """The flags of the command, and the pairs and keywords that mean the same."""
    if keywords.get("kind") != "ghkm":
        return f"{CORPUS} {flags(keywords)}", triples, keywords
    trees = [(fr, en, links) for (fr, _, links), en in zip(triples, lines("en.ptb"), strict=True)]
    return f"{TREES} {flags(keywords)}", trees, {**keywords, "target_trees": True}


@pytest.mark.parametrize(
    "keywords",
    [
        *KINDS,
        {"smooth": "kneser-ney", "min_count": 2, "top": 1},
        {"kind": "phrase", "significance": "a-e"},
    ],
)
def test_extract(triples: list[Triple], keywords: dict[str, Any]) -> None:
    given, triples, keywords = corpus_for(keywords, triples)
    entries = as_json(list(rulemill.extract(iter(triples), **keywords)))
    assert entries
    assert entries == records(f"extract --format jsonl {given}")

    command(f"extract {given} -o expected.gz")
    summary = rulemill.extract(triples, output=Path("table.gz"), **keywords)
    assert Path("table.gz").read_bytes() == Path("expected.gz").read_bytes()
    assert summary == (len(triples), {}, len(entries))


@pytest.mark.parametrize("keywords", [*KINDS, {"labels": "unique"}])
def test_rules(triples: list[Triple], keywords: dict[str, Any]) -> None:
    given, triples, keywords = corpus_for(keywords, triples)
    expected = [line["rules"] for line in records(f"list {given}")]
    assert [as_json(rulemill.rules(*triple, **keywords)) for triple in triples] == expected


def test_every_form_of_a_corpus_gives_the_same(triples: list[Triple]) -> None:
    expected = list(rulemill.extract(triples))
    words = ((fr.split(), tuple(en.split()), map(list, set(links))) for fr, en, links in triples)
    assert list(rulemill.extract(words)) == expected

    texts = list(zip(lines("fr.gz"), lines("en.gz"), lines("align.gz"), strict=True))
    assert list(rulemill.extract(texts)) == expected
    assert list(rulemill.extract(pandas.DataFrame(texts).itertuples(index=False))) == expected

    Path("bitext").write_text("".join(" ||| ".join(text) + "\n" for text in texts))
    assert list(rulemill.extract("bitext")) == list(rulemill.extract(Path("bitext"))) == expected
    files = {"source": "fr.gz", "target": "en.gz", "align": "align.gz"}
    assert (
        list(rulemill.extract(**{k: [Path("data-samples", v)] for k, v in files.items()}))
        == expected
    )


def test_many_pairs_keep_their_order_and_their_links() -> None:
    corpus = [(f"s{n} " * n, f"t{n}", [(0, 0), (n - 1, 0)]) for n in range(1, 400)]
    text = "".join(f"{fr} ||| {en} ||| 0-0 {links[1][0]}-0\n" for fr, en, links in corpus)
    Path("bitext").write_text(text)
    assert list(rulemill.extract(corpus)) == list(rulemill.extract("bitext"))


def test_a_config_file_gives_keywords(triples: list[Triple]) -> None:
    Path("job.toml").write_text('kind = "phrase"\nmax-length = 2\ntight = true\n')
    expected = list(rulemill.extract(triples, kind="phrase", max_length=3))
    assert list(rulemill.extract(triples, config="job.toml", max_length=3, tight=False)) == expected


def test_words_stay_text() -> None:
    words = ("[X,1]", "|||", "a\u00a0b", "&amp;", "‹strict›", '"', "\\")
    links = [(0, 0), (0, len(words) - 1), (len(words) - 1, 0)]
    with pytest.warns(rulemill.RulemillWarning):
        [entry] = rulemill.extract([(words, words, links)])
    assert entry.source == entry.target == words
    assert not any(isinstance(word, rulemill.Nonterminal) for word in entry.source)


@pytest.mark.parametrize("name", ["table.gz", "table.jsonl"])
def test_read_table(triples: list[Triple], name: str) -> None:
    rulemill.extract(triples, kind="hiero", output=name)
    entries = list(rulemill.extract(triples, kind="hiero"))
    assert as_json(list(rulemill.read_table(name))) == as_json(entries)


def test_align(pairs: list[tuple[str, str]]) -> None:
    expected = command(f"align {TEXT} --min-probability 0.4")
    assert rulemill.align(pairs, min_probability=0.4) == list(map(links_of, expected.splitlines()))
    rulemill.align(((fr.split(), en.split()) for fr, en in pairs), min_probability=0.4, output="a")
    assert Path("a").read_text() == expected

    scored = rulemill.align(pairs, format="jsonl")
    for pair, line in zip(scored, records(f"align {TEXT} --format jsonl"), strict=True):
        assert as_json(pair.links) == line["links"]
        assert pair.probabilities == pytest.approx(line["probabilities"], abs=1e-3)
        assert pair.score == pytest.approx(line["score"], abs=1e-3)


def test_raw_text_and_a_least_score(pairs: list[tuple[str, str]]) -> None:
    raw = [(fr.replace(" .", "."), en.replace(" .", ".")) for fr, en in pairs] + [("É 😀", "É 😀")]
    Path("raw").write_text("".join(f"{fr}\t{en}\n" for fr, en in raw), encoding="utf-8")
    expected = command("align --prepare --bitext raw")
    assert rulemill.align(raw, prepare=True) == list(map(links_of, expected.splitlines()))

    scored = rulemill.align(raw, prepare=True, format="jsonl")
    lines = records("align --prepare --bitext raw --format jsonl")
    for pair, line in zip(pickle.loads(pickle.dumps(scored)), lines, strict=True):
        assert as_json(pair.links) == line["links"]
        assert as_json(pair.source_spans) == line["source_spans"]
        assert as_json(pair.target_spans) == line["target_spans"]

    kept = rulemill.align(raw, prepare=True, min_score=-9)
    assert kept == [*map(links_of, expected.splitlines()[:-1]), []]


def test_known_links_and_filling(pairs: list[tuple[str, str]]) -> None:
    Path("known").write_text("\n\n0-0 1-1 2-2 3-4\n")
    expected = command(f"align {TEXT} --known-links known --fill")
    links = rulemill.align(pairs, known_links=Path("known"), fill=True)
    assert links == list(map(links_of, expected.splitlines()))
    assert links[2] == [(0, 0), (1, 1), (2, 2), (3, 4)]

    Path("known").write_text(command(f"align {TEXT} --min-probability 0.9"))
    validation = rulemill.Aligner.train(pairs, known_links="known").validation
    assert validation is not None
    assert validation.taught < validation.unaided
    assert rulemill.Aligner.train(pairs).validation is None


def test_an_aligner_is_the_commands_model(pairs: list[tuple[str, str]]) -> None:
    command(f"align {TEXT} --save-model expected")
    aligner = rulemill.Aligner.train(pairs)
    aligner.save(Path("model"))
    assert Path("model").read_bytes() == Path("expected").read_bytes()

    expected = list(map(links_of, command(f"align {TEXT} --model model").splitlines()))
    assert any(expected[:3])
    for same in aligner, rulemill.Aligner.load("model"), pickle.loads(pickle.dumps(aligner)):
        assert same.align(pairs[:3]) == expected[:3]


@pytest.mark.parametrize(
    ("keywords", "has_links"),
    [({}, False), ({"kind": "hiero"}, True), ({"lowercase": True}, False)],
)
def test_train(triples: list[Triple], keywords: dict[str, Any], has_links: bool) -> None:
    def files() -> dict[str, bytes]:
        made = {
            path.name: path.read_bytes()
            for path in Path("model").glob("*.*")
            if path.suffix in (".gz", ".ini")
        }
        shutil.rmtree("model")
        return made

    command(f"train {CORPUS if has_links else TEXT} {flags(keywords)} -o model")
    expected = files()
    corpus = triples if has_links else [triple[:2] for triple in triples]
    trained = rulemill.train(corpus, output="model", **keywords)
    assert trained.moses_ini.samefile("model/moses.ini")
    assert trained.summary is not None and trained.summary.pairs == len(triples)
    assert rulemill.train(corpus, output="model", **keywords).summary is None
    assert len(expected) > 1
    assert files() == expected


def test_decompose(triples: list[Triple]) -> None:
    listed = records(f"list --kind tree --labels unique {CORPUS}")
    for (source, target, links), line in zip(triples, listed, strict=True):
        tree = rulemill.decompose(iter(links), source.split(), target, labels="unique")
        numbers = {node: number for number, node in enumerate(tree.nodes)}
        nodes = [
            node._replace(children=[numbers[child] for child in node.children])
            for node in tree.nodes
        ]
        assert (tree.brackets, as_json(nodes)) == (line["brackets"], line["nodes"])
        assert (tree.label, tree.source_span, tree.target_span, tree.children) == tree.nodes[0]


def test_a_tree_draws_itself(triples: list[Triple]) -> None:
    source, target, links = triples[0]
    assert rulemill.decompose(links, source, target)._repr_svg_() == command(
        f"show --format svg {CORPUS}"
    )
    assert rulemill.decompose(links).svg() == command(
        "show --format svg --align data-samples/align.gz"
    )
    assert rulemill.decompose([]).nodes == []


def test_a_deep_tree_needs_no_recursion() -> None:
    words = 100_000
    tree = rulemill.decompose((i, i) for i in range(words))
    assert len(set(tree.nodes)) == 2 * words - 1
    assert tree.svg() is None
    assert "2 children" in repr(tree.root)


def test_stats(triples: list[Triple]) -> None:
    statistics = rulemill.stats(triples, name="sample")
    assert str(statistics) == command(f"stats {CORPUS} --name sample")
    expected = json.loads(command(f"stats {CORPUS} --name sample --format json"))
    assert statistics._asdict() == {**expected, "text": statistics.text}

    rulemill.stats(triples, output="part.json")
    assert rulemill.stats(merge=["part.json", "part.json"]).rules == 2 * statistics.rules


def test_lex(triples: list[Triple]) -> None:
    command(f"lex {CORPUS} --top 2 -o expected")
    assert rulemill.lex(triples, top=2, output="lex").pairs == len(triples)
    translations = rulemill.lex(triples, top=2)
    for side, end in ("source", "f2e"), ("target", "e2f"):
        table = Path(f"expected.{end}").read_text()
        assert Path(f"lex.{end}").read_text() == table
        expected = {
            (word, given): float(p) for word, given, p in map(str.split, table.splitlines())
        }
        found = {
            (t.word or "NULL", t.given or "NULL"): t.probability
            for t in translations
            if t.given_side == side
        }
        assert found == pytest.approx(expected, abs=1e-6)


def test_prepare() -> None:
    keywords = {"tmx": "data-samples/memory.tmx", "source_lang": "fr", "target_lang": "en"}
    expected = command(f"prepare {flags(keywords)}")
    assert [" ||| ".join(pair) for pair in rulemill.prepare(**keywords)] == expected.splitlines()
    assert rulemill.prepare(output="pairs", **keywords).pairs == expected.count("\n")
    assert Path("pairs").read_text() == expected

    raw = [("L'eau, enfin !", "Water,\nat last!")]
    assert rulemill.prepare(raw, lowercase=True) == [("l' eau , enfin !", "water , at last !")]
    Path("raw.csv").write_text("id,fr,en\n1,Oui.,Yes.\n")
    assert rulemill.prepare(csv="raw.csv", columns=("en", "fr")) == [("Yes .", "Oui .")]


def test_results_go_into_data_frames_and_pickles(triples: list[Triple]) -> None:
    for results in (
        list(rulemill.extract(triples, kind="hiero")),
        rulemill.rules(*triples[0], kind="phrase"),
        rulemill.rules(*triples[0], kind="hiero"),
        rulemill.lex(triples),
        rulemill.decompose(triples[0][2]).nodes,
        [rulemill.stats(triples)],
    ):
        frame = pandas.DataFrame(iter(results))
        assert tuple(frame.columns) == results[0]._fields
        assert len(frame) == len(results)
        assert list(frame.iloc[-1])[1] == results[-1][1]
        assert repr(pickle.loads(pickle.dumps(results))) == repr(results)
