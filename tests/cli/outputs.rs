//! Outputs replace nothing that they should not, and are what their names say.

use std::os::unix::fs::PermissionsExt;

use crate::harness::{CORPUS, SAMPLE, Sandbox};

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let sandbox = Sandbox::new();
    let config = "[[corpus]]\nalign = 'first'\n[[corpus]]\nalign = 'x.f2e'\n";
    sandbox.write("first", "0-0\n").write("x.f2e", "0-0\n").write("config", config);
    let before = sandbox.list(".");
    for (arguments, message) in [
        ("stats --config config -o x.f2e", "both an input"),
        ("stats --config config -o ./config", "both an input"),
        ("stats --merge first -o first", "both an input"),
        ("lex --bitext first --align x.f2e -o x", "both an input"),
        ("induce first --lexicon x.f2e -o x.f2e", "both an input"),
        ("induce - --lexicon /dev/stdin", "only one file"),
        ("stats --config config --rejects new", "two outputs"),
        ("extract --bitext first --stats new -o ./new", "two outputs"),
        ("extract --bitext first -o new.xz", ".gz or .zst"),
        ("show --bitext first -o new.png", ".svg"),
        ("lex --bitext first -o -", "two files"),
    ] {
        sandbox.run(arguments).says(2, &[message]);
    }
    assert_eq!((sandbox.list("."), sandbox.read("x.f2e")), (before, "0-0\n".into()));
    sandbox.run(&format!("extract {SAMPLE} --stats /dev/null -o /dev/null")).ok();
    sandbox
        .shell("$RULEMILL stats --config - -o /dev/stdout --rejects /dev/stderr <config >log 2>&1")
        .ok();
}

#[test]
fn the_name_chooses_the_format_unless_a_flag_does() {
    let sandbox = Sandbox::new();
    for (arguments, name, start) in [
        ("extract --bitext samples/paper.txt", "a.jsonl.gz", "{"),
        ("extract --bitext samples/paper.txt --format cdec", "b.jsonl", "[X] |||"),
        ("induce --bitext samples/carl-figure-4.txt", "c.JSONL", "{"),
        ("show --bitext samples/paper.txt", "d.svg.gz", "<svg"),
    ] {
        sandbox.run(&format!("{arguments} -o {name}")).ok();
        assert!(sandbox.read(name).starts_with(start), "{name}");
    }
}

#[test]
fn a_private_file_stays_private() {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("touch old; chmod 600 old; $RULEMILL extract {SAMPLE} -o old")).ok();
    assert_eq!(sandbox.path("old").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn one_closed_pipe_does_not_cost_the_other_outputs() {
    let sandbox = Sandbox::new();
    sandbox.write("bitext", "a ||| b ||| 0-0\na ||| b ||| 9-9\n".repeat(20_000));
    sandbox
        .shell("$RULEMILL extract --bitext bitext --max-bad 1 -o table --rejects >(head -1)")
        .says(0, &["20,000 skipped"]);
    assert!(sandbox.read("table").starts_with("a [X] ||| b [X] |||"));

    sandbox.random_corpus(3000, 1);
    sandbox.write("align", format!("x{}", sandbox.read("align")));
    for more in ["", "--work-dir work"] {
        let extract = format!("$RULEMILL extract --kind phrase {CORPUS} {more}");
        sandbox
            .shell(&format!("set -o pipefail; rm -f glue; {extract} --glue glue | head -1"))
            .says(0, &["skipped 1 pair"]);
        assert!(sandbox.read("glue").contains("<s>"));
    }
}

#[test]
fn a_dangling_link_gets_its_target() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("mkdir in out; ln -s ../out/table in/second; ln -s in/second first; ln -s loop loop")
        .ok();
    sandbox.run(&format!("extract {SAMPLE} -o first --stats out/table")).says(2, &["two outputs"]);
    sandbox.run(&format!("extract {SAMPLE} -o first")).ok();
    assert!(sandbox.path("first").is_symlink() && sandbox.read("out/table").contains("|||"));
    sandbox.run(&format!("extract {SAMPLE} -o loop")).says(1, &["form a loop"]);
}
