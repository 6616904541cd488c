//! What aligners, parsers and compressors write is read, and what Marian and Joshua need is written.

use std::io::Write;

use crate::harness::{CORPUS, Sandbox, gzip};
use crate::misreads::{LINKS, SOURCE, clean, each_line, silent};

#[test]
fn links_in_every_spelling() {
    let (sandbox, table) = clean();
    let spelled = |link: &str, line: &str| {
        each_line(LINKS, |index, links| {
            let links =
                links.split(' ').map(|pair| link.replace('i', &pair[..1]).replace('j', &pair[2..]));
            line.replace('#', &index.to_string()).replace('*', &links.collect::<Vec<_>>().join(" "))
        })
    };
    for (link, line) in [
        ("i-jS 0-1P", "*"),
        ("i-j:0.91:0.84", "*"),
        ("i-j-0.93", "#\t*"),
        ("i-j-.9-1e-05", "#\t*"),
        ("i-j", "A-#\t*"),
        ("i-j", "# *"),
        ("i-j", "* ||| -31.07"),
        ("i:j/1 0:1/0", "*"),
        ("(i, j),", "[* (0, 0)]"),
        ("\nS i j\nP 0 1", "SENT: #*\n"),
    ] {
        sandbox.write("align", spelled(link, line));
        assert_eq!(silent(&sandbox, &format!("{CORPUS} --links sure")), table, "{link} {line}");
    }
    for (links, message) in [
        ("0-1-2", "\"0-1-2\""),
        ("un<sep>a bon<sep>good", "pairs of words"),
        ("0.99 0.5", "scores"),
    ] {
        sandbox
            .write("align", format!("{links}\n").repeat(3))
            .run(&format!("stats {CORPUS}"))
            .says(1, &[message]);
    }
}

const TREES: &str = "extract --kind ghkm --source fr --target-trees en --align align";

#[test]
fn a_parsers_word_for_failure_is_a_failed_parse() {
    let sandbox = Sandbox::new();
    for tree in ["(S (A a))\n", "(S\n  (A a))\n\n"] {
        for failure in [
            "SENTENCE_SKIPPED_OR_UNPARSABLE",
            "Sentence skipped: no PCFG fallback.\nSENTENCE_SKIPPED_OR_UNPARSABLE",
            "(NO_PARSE)",
            "No parse for: \"a\"",
        ] {
            sandbox.corpus(
                "a\n".repeat(4),
                format!("{tree}{failure}\n{tree}{tree}"),
                "0-0\n".repeat(4),
            );
            sandbox
                .run(&format!("{TREES} --strict"))
                .says(0, &["1 pair (failed parse)", "3 pairs"]);
        }
    }
}

#[test]
fn spans_give_the_tree_of_nested_tags() {
    let sandbox = Sandbox::new();
    let table = |tree: &str, flags: &str| {
        sandbox.corpus("a b\n", tree, "0-1 1-0\n").run(&format!("{TREES} {flags}"))
    };
    let spans = |nodes: [(&str, &str); 4]| {
        let tags = nodes.map(|(span, label)| format!(" <tree span=\"{span}\" label=\"{label}\"/>"));
        format!("B A{}", tags.concat())
    };
    let nested = table("(S (NP (N B)) (V A))", "").ok();
    let mut nodes = [("0-0", "N"), ("0-0", "NP"), ("1", "V"), ("0-1", "S")];
    assert_eq!(table(&spans(nodes), "").ok(), nested);
    nodes.reverse();
    assert_eq!(table(&spans(nodes), "").ok(), nested);
    nodes[1].0 = "1-2";
    table(&spans(nodes), "").says(1, &["past the last word"]);
    table("A B C <tree span=\"0-1\" label=\"X\"/> <tree span=\"1-2\" label=\"Y\"/>", "")
        .says(1, &["cross"]);

    let rooted = "(ROOT (S (NP (N B)) (V A)))";
    assert_eq!(table(rooted, "").ok(), nested);
    assert!(table(rooted, "--keep-root").ok().contains("[ROOT]"));
}

#[test]
fn padding_and_long_windows_are_read() {
    let (sandbox, table) = clean();
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(SOURCE.as_bytes()).unwrap();
    let mut long = zstd::Encoder::new(Vec::new(), 1).unwrap();
    long.window_log(28).unwrap();
    long.write_all(SOURCE.as_bytes()).and_then(|()| long.flush()).unwrap();
    let members = [gzip(&SOURCE[..5]), vec![0; 65_500], gzip(&SOURCE[5..])].concat();
    for packed in [gzip(SOURCE), members, bzip2.finish().unwrap(), long.finish().unwrap()] {
        sandbox.write("fr", [packed, vec![0; 1000]].concat());
        assert_eq!(silent(&sandbox, &format!("{CORPUS} --memory 1G")), table);
    }
    sandbox
        .run(&format!("stats {CORPUS} --memory 64M"))
        .says(1, &["window of 256 MiB", "--memory 256M"]);
    sandbox.write("fr", [gzip(SOURCE), b"more text\n".into()].concat());
    sandbox.run(&format!("stats {CORPUS}")).says(1, &["followed by bytes that are not compressed"]);
}

#[test]
fn other_packings_are_named_with_their_command() {
    let sandbox = Sandbox::new();
    for (name, start, remedy) in [
        ("a", &b"\x04\x22\x4d\x18"[..], "`lz4 -dc a`"),
        ("a", b"\x1f\x9d\x90", "`gzip -dc a`"),
        ("a", b"7z\xbc\xaf\x27\x1c", "`7z x -so a`"),
        ("a", b"PK\x03\x04", "`unzip -p a`"),
        ("a.br", b"\x1b", "`brotli -dc a.br`"),
        ("a", b"PAR1\x15", "Parquet"),
        ("a", b"", "not text"),
    ] {
        sandbox
            .write(name, [start, b"\x01\x02\x99\x03"].concat())
            .run(&format!("stats --bitext {name}"))
            .says(1, &[remedy]);
    }
}

#[test]
fn a_shortlist_can_have_real_words_only() {
    let sandbox = Sandbox::new();
    sandbox.write("bitext", "a a a a a a ||| A A B C ||| 0-0 1-1 2-2\n");
    sandbox.run("lex --bitext bitext --top 2 -o with").ok();
    sandbox.run("lex --bitext bitext --top 2 --no-null -o without").ok();
    assert!(sandbox.read("with.f2e").ends_with("NULL a 0.5000000\nA a 0.3333333\n"));
    assert_eq!(sandbox.read("without.f2e"), "A a 0.3333333\nB a 0.1666667\n");
}

#[test]
fn every_joshua_rule_has_links() {
    let sandbox = Sandbox::new();
    let table = sandbox
        .write("bitext", "a b ||| B A ||| 0-1 1-0\n")
        .run("extract --bitext bitext --format joshua")
        .ok();
    assert!(table.contains("[X,1] [X,2] ||| [X,2] [X,1] ||| 0 0 0 0 ||| 0-1 1-0\n"), "{table}");
}
