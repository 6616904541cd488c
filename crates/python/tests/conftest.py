"""Each test runs in an empty folder with a copy of the sample data."""

import gzip
import json
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
import rulemill

ROOT = Path(__file__).parents[3]
COMMAND = [sys.executable, "-m", "rulemill"]
TEXT = "--source data-samples/fr.gz --target data-samples/en.gz"
CORPUS = f"{TEXT} --align data-samples/align.gz"
TREES = (
    "--source data-samples/fr.gz --target-trees data-samples/en.ptb --align data-samples/align.gz"
)

OPTIONAL_FIELDS = {"fragment", "significance", "backoff_rules", "failed_span"}

Triple = tuple[str, str, list[tuple[int, int]]]


def command(line: str) -> str:
    """What the command writes to standard output."""
    return subprocess.run(COMMAND + line.split(), check=True, capture_output=True, text=True).stdout


def records(line: str) -> list[Any]:
    return [json.loads(record) for record in command(line).splitlines()]


def as_json(value: Any) -> Any:
    """A result as the command's JSON has it, whose numbers keep six digits."""
    if isinstance(value, rulemill.Nonterminal):
        return {"label": value.label, "index": value.index}
    if hasattr(value, "_asdict"):
        fields = value._asdict().items()
        return {
            name: as_json(field)
            for name, field in fields
            if field is not None or name not in OPTIONAL_FIELDS
        }
    if isinstance(value, tuple | list):
        return [as_json(item) for item in value]
    return pytest.approx(value, rel=1e-5) if isinstance(value, float) else value


def lines(name: str) -> list[str]:
    opener: Callable[..., Any] = gzip.open if name.endswith(".gz") else open
    with opener(ROOT / "data-samples" / name, "rt", encoding="utf-8") as file:
        return [line.rstrip("\n") for line in file]


def links_of(line: str) -> list[tuple[int, int]]:
    return [(int(i), int(j)) for i, j in (link.split("-") for link in line.split())]


@pytest.fixture(autouse=True)
def _folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copytree(ROOT / "data-samples", tmp_path / "data-samples")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def triples() -> list[Triple]:
    return list(zip(lines("fr.gz"), lines("en.gz"), map(links_of, lines("align.gz")), strict=True))


@pytest.fixture
def pairs(triples: list[Triple]) -> list[tuple[str, str]]:
    return [(source, target) for source, target, _ in triples]
