"""`rulemill.glossary`."""

import zipfile
from pathlib import Path

import pytest
import rulemill

FRAMES = [
    ("Check the {}.", "Prüfen Sie das {}."),
    ("This is a {}.", "Dies ist ein {}."),
    ("Where is the {}?", "Wo ist das {}?"),
    ("We have no {} here.", "Wir haben kein {} hier."),
]
WORDS = [("folder", "Verzeichnis")] * 3 + [("folder", "Fach"), ("window", "Fenster")]
PAIRS = [(source.format(en), target.format(de)) for en, de in WORDS for source, target in FRAMES]


def test_terms_come_with_their_variants_and_an_example() -> None:
    folder = next(term for term in rulemill.glossary(PAIRS) if term.source == "folder")
    assert (folder.target, folder.count, folder.share) == ("Verzeichnis", 12, 0.75)
    assert folder.others == (rulemill.TermVariant("Fach", 4, None),)
    assert folder.example is not None
    assert PAIRS[folder.example.line - 1] == (folder.example.source, folder.example.target)


def test_a_list_is_looked_up_into_a_workbook(tmp_path: Path) -> None:
    terms, output = tmp_path / "terms.txt", tmp_path / "terms.xlsx"
    terms.write_text("windows\ndoor\n")
    with pytest.warns(rulemill.RulemillWarning, match="not found: door"):
        summary = rulemill.glossary(PAIRS, terms=terms, output=output)
    assert (summary.pairs, summary.rules) == (len(PAIRS), 2)
    assert b"<t>Fenster</t>" in zipfile.ZipFile(output).read("xl/sharedStrings.xml")
