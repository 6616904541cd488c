//! Config files.

use crate::harness::{SAMPLE, Sandbox};

#[test]
fn keys_are_flags_and_flags_win() {
    let sandbox = Sandbox::new();
    let by_flags =
        |more: &str| sandbox.run(&format!("extract {SAMPLE} --smooth good-turing {more}")).ok();
    let by_config =
        |more: &str| sandbox.run(&format!("extract --config configs/sample.toml {more}")).ok();
    assert_eq!(by_config(""), by_flags("--kind phrase --max-length 5"));
    assert_eq!(by_config("--max-length 2"), by_flags("--kind phrase --max-length 2"));
    assert_eq!(by_config("--kind hiero"), by_flags("--kind hiero"));
    sandbox.write("text", "a ||| b\n").write("links", "0-0\n");
    assert!(by_config("--bitext text --align links --swap-sides").starts_with("b ||| a ||| "));
}

#[test]
fn several_corpora_become_rows() {
    let sandbox = Sandbox::new();
    let rows = &sandbox.json("stats --config configs/two-corpora.toml --format json")[0];
    assert_eq!(
        (&rows[0]["pairs"], &rows[1]["name"], &rows[1]["rules"]),
        (&24.into(), &"Figure 1".into(), &7.into())
    );
    sandbox.run("extract --config configs/two-corpora.toml").says(2, &["only `stats`"]);
}

#[test]
fn a_config_can_supply_a_required_flag_in_any_encoding() {
    let sandbox = Sandbox::new();
    let text = "\u{feff}bitext = ['samples/paper.txt']\r\none_based = false\r\nmax-length = 3\r\noutput = 'words'";
    sandbox.write("config", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    sandbox.run("lex --config config").ok();
    assert!(sandbox.read("words.f2e").starts_with("f6 e1 1.0000000\n"));
}

#[test]
fn a_legacy_code_page_matters_in_values_only() {
    let sandbox = Sandbox::new();
    sandbox
        .write("config", b"# fran\xe7ais\nbitext = 'samples/paper.txt'")
        .run("stats --config config")
        .ok();
    sandbox
        .write("config", b"\nname = 'fran\xe7ais'")
        .run("stats --config config")
        .says(2, &["config:2", "not UTF-8"]);
}

#[test]
fn mistakes_are_blamed_on_their_line() {
    let sandbox = Sandbox::new();
    for (line, message) in [
        ("sorce = 'x'", "unknown key `sorce`"),
        ("threads = 'many'", "invalid value 'many'"),
        ("strict = 1", "true or false"),
        ("kind = ['phrase']", "one string or number"),
        ("align = x", "key = \"value\""),
    ] {
        sandbox.write("config", format!("# first\n{line}\n"));
        sandbox.run("extract --config config").says(2, &["config:2: ", message]);
    }
}

#[test]
fn no_key_of_the_commands_own_table_goes_unused() {
    let sandbox = Sandbox::new();
    let run = |keys: &str, flags: &str| {
        sandbox.write("config", format!("[extract]\n{keys}"));
        sandbox.run(&format!("extract --config config {flags}"))
    };
    run("line = 3", SAMPLE).says(2, &["config:2: `extract` has no `line`"]);
    run("max_length = 3", SAMPLE).says(2, &["config:1: --max-length is for --kind phrase"]);
    let trees = "--source samples/fr.gz --target-trees samples/en.ptb --align samples/align.gz";
    assert_eq!(
        run("kind = 'ghkm'\nminimal = true", &format!("{trees} --max-depth 2")).ok(),
        run("kind = 'ghkm'\nmax-depth = 2", trees).ok()
    );
}

#[test]
fn a_stronger_layer_replaces_the_kind_and_the_text_to_induce_from() {
    let sandbox = Sandbox::new();
    let config =
        "[extract]\nmax-length = 1\n[[corpus]]\nkind = 'phrase'\nbitext = 'samples/paper.txt'";
    assert_eq!(
        sandbox.write("config", config).run("extract --config config").ok(),
        sandbox.run("extract --kind phrase --max-length 1 --bitext samples/paper.txt").ok()
    );
    let induce = "induce samples/carl-figure-4.txt";
    assert_eq!(
        sandbox.run(&format!("{induce} --config configs/sample.toml")).ok(),
        sandbox.run(induce).ok()
    );
    sandbox.run(&format!("{induce} --bitext samples/carl-figure-5.txt")).says(2, &["--bitext"]);
}

#[test]
fn a_switch_of_the_config_can_be_turned_off() {
    let sandbox = Sandbox::new();
    sandbox.write("bitext", "a ||| b c ||| 0-0\n");
    sandbox.write(
        "config",
        "bitext = 'bitext'\nswap-sides = true\nquiet = true\n[lex]\nno-null = true",
    );
    let first_word =
        |flags: &str| sandbox.run(&format!("extract --config config {flags}")).ok().remove(0);
    for off in ["--no-swap-sides", "--swap-sides=false", "--swap-sides --no-swap-sides"] {
        assert_eq!(first_word(off), 'a');
    }
    assert_eq!([first_word(""), first_word("--no-swap-sides --swap-sides")], ['b'; 2]);
    sandbox.run("lex --config config -q --no-quiet --null -o lex").says(0, &["1 pair"]);
    assert!(sandbox.read("lex.f2e").contains("NULL"));
    sandbox.run("stats --config config --no-threads").says(2, &["--no-threads"]);
}

#[test]
fn no_command_overwrites_anothers_output() {
    let sandbox = Sandbox::new();
    sandbox.write("config", "output = 'result'");
    let commands = [
        "extract --bitext samples/paper.txt",
        "extract --bitext samples/paper.txt --format jsonl",
        "extract --bitext samples/paper.txt --format tsv",
        "extract --bitext samples/paper.txt --format cdec",
        "stats --bitext samples/paper.txt",
        "stats --bitext samples/paper.txt --format json",
        "stats --bitext samples/paper.txt --format html",
        "list --bitext samples/paper.txt",
        "check --bitext samples/paper.txt",
        "show --bitext samples/paper.txt",
        "parse --bitext samples/kuhn-pair.txt --grammar samples/kuhn-grammar.txt",
        "parse --bitext samples/kuhn-pair.txt --grammar samples/kuhn-grammar.txt --em 1",
        "induce samples/carl-figure-4.txt",
        "induce samples/carl-figure-4.txt --format jsonl",
        "align --source samples/fr.gz --target samples/en.gz",
        "align --source samples/fr.gz --target samples/en.gz --format tsv",
        "align --source samples/fr.gz --target samples/en.gz --format bitext",
        "align --source samples/fr.gz --target samples/en.gz --format jsonl",
        "prepare --source samples/fr.gz --target samples/en.gz",
    ];
    let name = |command: &'static str| command.split(' ').next().unwrap();
    for first in commands {
        sandbox.run(&format!("{first} -o result")).ok();
        sandbox.run(&format!("{first} --config config")).ok();
        let result = sandbox.bytes("result");
        // A grammar from EM has the format of the table that it came from.
        for second in commands
            .into_iter()
            .filter(|second| name(second) != name(first) && !second.contains("--em"))
        {
            sandbox
                .run(&format!("{second} --config config"))
                .says(2, &[&format!("output of `{}`", name(first))]);
        }
        assert_eq!(sandbox.bytes("result"), result);
    }
}
