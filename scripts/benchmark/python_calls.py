"""The timed calls of python.sh. Arguments: the command, the corpus' folder, runs, then parts."""

import filecmp
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

import rulemill

Triple = tuple[str, str, list[tuple[int, int]]]

# NLTK takes minutes for a whole corpus.
NLTK_PAIRS = 5000
MAX_LENGTH = 7
WORD = re.compile(r"[^ \t]+")
KINDS: list[Literal["minimal", "phrase"]] = ["minimal", "phrase"]


def read_triples() -> list[Triple]:
    columns = (Path(name).read_bytes().decode().split("\n")[:-1] for name in ("fr", "en", "align"))
    return [
        (source, target, [(int(i), int(j)) for i, j in (link.split("-") for link in links.split())])
        for source, target, links in zip(*columns, strict=True)
    ]


def compare(runs: int, calls: dict[str, Callable[[], object]]) -> list[float]:
    """The median time of each call. They take turns, so that a busy moment hits all alike."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(runs):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            times[name].append(time.perf_counter() - start)
    for name, seconds in times.items():
        print(f"{name:<56} {statistics.median(seconds):7.3f} s", flush=True)
    return [statistics.median(seconds) for seconds in times.values()]


def against_command(line: list[str], runs: int, calls: dict[str, Callable[[], object]]) -> None:
    """The command reads plain files, which is its fastest way. The calls write `python.gz`."""
    run = partial(subprocess.run, [*line, "-q", "-o", "command.gz"], check=True)
    theirs, *ours = compare(runs, {f"rulemill {line[1]}": run, **calls})
    if not filecmp.cmp("command.gz", "python.gz", shallow=False):
        sys.exit("Python's result differs from the command's")
    for name, seconds in zip(calls, ours, strict=True):
        print(f"  => {seconds / theirs:.2f} times the command's time: {name}")


def against_nltk(triples: list[Triple], runs: int) -> None:
    from nltk.translate.phrase_based import phrase_extraction

    def theirs() -> None:
        for source, target, links in triples:
            phrase_extraction(source, target, links, MAX_LENGTH)

    def ours() -> None:
        for source, target, links in triples:
            rulemill.rules(source, target, links, kind="phrase", max_length=MAX_LENGTH)

    def ours_with_words() -> None:
        for source, target, links in triples:
            found = rulemill.rules(source, target, links, kind="phrase", max_length=MAX_LENGTH)
            [(rule.source, rule.target) for rule in found]

    calls: dict[str, Callable[[], object]] = {
        'rules(kind="phrase")': ours,
        "the same, and reading both sides of every rule": ours_with_words,
    }
    nltk, *others = compare(runs, {f"NLTK, {len(triples):,} pairs": theirs, **calls})
    for name, seconds in zip(calls, others, strict=True):
        print(f"  => {nltk / seconds:.1f} times as fast as NLTK: {name}")


def main(command: str, folder: str, runs: int, parts: list[str]) -> None:
    os.chdir(folder)
    triples, text = read_triples(), ["--source", "fr", "--target", "en"]
    if "align" in parts:
        pairs = [(source, target) for source, target, _ in triples]
        calls: dict[str, Callable[[], object]] = {
            "align to a file": partial(rulemill.align, pairs, output="python.gz"),
            "align to lists": partial(rulemill.align, pairs),
        }
        against_command([command, "align", *text], runs, calls)
    if "extract" in parts:
        words = [(WORD.findall(fr), WORD.findall(en), links) for fr, en, links in triples]
        for kind in KINDS:
            extract = partial(rulemill.extract, kind=kind, output="python.gz")
            calls = {
                f"extract {kind} rules from strings": partial(extract, triples),
                f"extract {kind} rules from lists of words": partial(extract, words),
            }
            line = [command, "extract", "--kind", kind, *text, "--align", "align"]
            against_command(line, runs, calls)
    if "rules" in parts:
        against_nltk(triples[:NLTK_PAIRS], runs)


if __name__ == "__main__":
    main(os.path.abspath(sys.argv[1]), sys.argv[2], int(sys.argv[3]), sys.argv[4:])
