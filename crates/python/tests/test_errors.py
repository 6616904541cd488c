"""Bad input raises a typed exception or gives a warning, in Python's terms."""

import pickle
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
import rulemill
from conftest import Triple

GOOD = ("a b", "x y", [(0, 0), (1, 1)])
OUT_OF_RANGE = ("a b", "x y", [(0, 0), (2, 1)])


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ((["a", "b c"], "x", [(1, 0)]), "space in a word"),
        ((["a\n", "b"], "x", [(1, 0)]), "space in a word"),
        ((["a b", ""], "x", [(1, 0)]), "space in a word"),
        (("a", ["", "x"], [(0, 1)]), "empty word"),
        ((["a", 1], "x", []), "wrong type"),
        ((float("nan"), "x", []), "wrong type"),
        ((b"a", "x", []), "wrong type"),
        (("a", None, []), "wrong type"),
        (("\udcff", "x", []), "not UTF-8"),
        (("a", "x", [(0, -1)]), "unreadable link"),
        (("a", "x", [(0, 2**40)]), "unreadable link"),
        (("a", "x", [(0, 0.5)]), "unreadable link"),
        (("a", "x", [(0, 0, 0)]), "unreadable link"),
        (("a", "x", "0:0"), "unreadable link"),
        (("a", "x", None), "unreadable link"),
        (("a", "", []), "empty side"),
        (OUT_OF_RANGE, "link out of range"),
    ],
)
def test_a_bad_pair_is_named(bad: Any, cause: str) -> None:
    with pytest.raises(rulemill.InputError, match=f"pair 2: {cause}") as raised:
        rulemill.extract([GOOD, bad], strict=True)
    assert (raised.value.pair, raised.value.cause, raised.value.path) == (2, cause, None)
    for kind in "phrase", "hiero":
        with pytest.raises(rulemill.InputError, match=cause):
            rulemill.rules(*bad, kind=kind)


@pytest.mark.parametrize("bad", ["ab", {"fr": "a", "en": "x"}, ("a",), (*GOOD, 1), 7, GOOD])
def test_a_pair_has_the_shape_of_the_first(bad: Any) -> None:
    with pytest.raises(rulemill.InputError, match="pair 2"):
        rulemill.align([("a", "x"), bad])


def test_links_are_needed() -> None:
    with pytest.raises(rulemill.InputError, match=r"pair 1.*rulemill\.align"):
        rulemill.extract([("a", "x")])


def test_a_unicode_space_in_a_word_cannot_shift_links() -> None:
    with pytest.raises(rulemill.InputError, match="space in a word"):
        rulemill.extract([(["a\u00a0b", "c"], "x", [(1, 0)])], split="unicode")


def test_a_line_break_is_a_space() -> None:
    expected = rulemill.rules(*GOOD, kind="phrase")
    assert rulemill.rules("a\nb", "x y\r\n", GOOD[2], kind="phrase") == expected


def test_decompose_checks_its_links() -> None:
    with pytest.raises(rulemill.InputError, match="out of range"):
        rulemill.decompose([(0, 2**32 - 1)])
    with pytest.raises(rulemill.InputError, match="out of range"):
        rulemill.decompose([(0, 1)], "a", "x")


def test_too_many_bad_pairs_name_the_keyword() -> None:
    with pytest.raises(ValueError, match="`max_bad` allows") as raised:
        rulemill.stats([GOOD, OUT_OF_RANGE])
    error = pickle.loads(pickle.dumps(raised.value))
    assert isinstance(error, rulemill.InputError)
    assert (error.pair, error.cause) == (2, "link out of range")
    assert "max_bad" in error.keywords


def test_skipped_pairs_are_a_warning_at_the_callers_line(capfd: pytest.CaptureFixture[str]) -> None:
    with pytest.warns(rulemill.RulemillWarning) as caught:
        summary = rulemill.extract([GOOD] * 30 + [OUT_OF_RANGE], output="table")
    assert summary.skipped == {"link out of range": 1}
    assert "pair 31" in str(caught[0].message)
    assert caught[0].filename == __file__
    assert capfd.readouterr() == ("", "")


def test_a_warning_names_the_keyword() -> None:
    with pytest.warns(rulemill.RulemillWarning, match="`one_based=True`") as caught:
        rulemill.stats([("a b", "x y", [(1, 1)])] * 30)
    assert any("one_based" in getattr(warning.message, "keywords", ()) for warning in caught)


def test_align_keeps_the_place_of_a_skipped_pair(pairs: list[tuple[str, str]]) -> None:
    with pytest.warns(rulemill.RulemillWarning, match="empty side"):
        assert rulemill.align([("", "x"), *pairs]) == [[], *rulemill.align(pairs)]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"max_len": 3}, "no keyword `max_len`"),
        ({"step": "join"}, "no keyword `step`"),
        ({"kind": "phrases"}, "'phrases' for `kind`.*phrase, hiero"),
        ({"kind": "phrase", "max_length": 0}, "'0' for `max_length`"),
        ({"kind": "hiero", "max_length": 3}, "`max_length` is for `kind`"),
        ({"kind": "ghkm"}, '`kind="ghkm"` needs parse trees: give `target_trees`'),
        ({"kind": "ghkm", "minimal": True, "max_depth": 1}, "`minimal=True`.*`max_depth`"),
        ({"top": True}, "`top` must be a string or a number, not True"),
        ({"strict": "no"}, "`strict` must be True or False"),
        ({"format": "cdec"}, "give `output`"),
        ({"output": 3}, "`output` must be a path"),
        ({"source": "data-samples/fr.gz"}, "in memory or files, not both"),
        ({"output": "same", "rejects": "same"}, "two outputs"),
    ],
)
def test_a_wrong_keyword_is_named(keywords: dict[str, Any], message: str) -> None:
    with pytest.raises(rulemill.UsageError, match=message) as raised:
        rulemill.extract([GOOD], **keywords)
    assert "--" not in str(raised.value).replace("--help", "")


def test_rules_refuses_what_it_would_ignore() -> None:
    for keywords in {"output": "list"}, {"kind": "tree"}, {"kind": "ghkm"}:
        with pytest.raises(rulemill.UsageError):
            rulemill.rules(*GOOD, **keywords)


def test_files_are_named(triples: list[Triple]) -> None:
    with pytest.raises(FileNotFoundError) as missing:
        rulemill.read_table("absent")
    assert missing.value.path == Path("absent")
    with pytest.raises(rulemill.FileError, match="cannot write"):
        rulemill.extract(triples, output="absent/table")

    Path("table").write_text("a ||| x ||| 1 1 1 1 ||| 0-0 ||| 1 1 1\nnonsense\n")
    with pytest.raises(rulemill.InputError) as damaged:
        list(rulemill.read_table("table"))
    assert (damaged.value.path, damaged.value.line) == (Path("table"), 2)
    with pytest.raises(rulemill.InputError, match="table"):
        rulemill.Aligner.load("table")


def test_a_small_budget_is_a_memory_error(triples: list[Triple]) -> None:
    with pytest.raises(rulemill.MemoryBudgetError, match="memory="):
        rulemill.extract(triples, memory="1K")


def test_the_iterables_own_error_passes_through() -> None:
    def failing() -> Iterator[Triple]:
        yield GOOD
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        rulemill.extract(failing(), output="table")
    assert not Path("table").exists()
