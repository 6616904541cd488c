//! Wrong files give a message that names the cause and the remedy.

use crate::harness::{CORPUS, Sandbox};

/// A corpus whose sides differ in length and whose last words are linked, so that one reading fits.
fn corpus(pairs: usize, link: fn(usize, usize) -> String) -> (Sandbox, [String; 3]) {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut files = [String::new(), String::new(), String::new()];
    for _ in 0..pairs {
        let (n, m) = (rng.usize(1..20), rng.usize(1..20));
        let lines =
            ["é ".repeat(n), "e ".repeat(m), format!("{} {}", link(0, 0), link(n - 1, m - 1))];
        files.iter_mut().zip(lines).for_each(|(file, line)| *file += &(line + "\n"));
    }
    let sandbox = Sandbox::new();
    sandbox.corpus(&files[0], &files[1], &files[2]);
    (sandbox, files)
}

fn plain(source: usize, target: usize) -> String {
    format!("{source}-{target}")
}

#[test]
fn the_reading_that_fits_is_named() {
    for pairs in [40, 9000] {
        let stats = |sandbox: &Sandbox, flags: &str, advice: &str| {
            let judged = format!("of the first {} pairs", pairs.min(1000));
            sandbox.run(&format!("stats {flags}")).says(1, &[advice, &judged, "--max-bad"]);
        };
        let (sandbox, _) = corpus(pairs, |i, j| plain(i + 1, j + 1));
        stats(&sandbox, CORPUS, "give --one-based");
        sandbox.run("stats --align align").says(0, &["no link uses index 0", "--one-based"]);
        stats(&corpus(pairs, |i, j| plain(j, i)).0, CORPUS, "give --swap-links");
        stats(&corpus(pairs, |i, j| plain(j + 1, i + 1)).0, CORPUS, "Both are needed");

        let (sandbox, [source, target, _]) = corpus(pairs, plain);
        stats(&sandbox, &format!("{CORPUS} --one-based"), "leave out --one-based");
        stats(
            &sandbox,
            "--source en --target fr --align align",
            "exchange the --source and --target files",
        );
        stats(&sandbox, "--source align --target en --align fr", "fr does not hold links");
        sandbox.write("en", format!("English\n{}", target.trim_end().rsplit_once('\n').unwrap().0));
        stats(&sandbox, CORPUS, "en has 1 line(s) too many");
        sandbox
            .write("en", target)
            .write("fr", source.chars().map(|character| character as u8).collect::<Vec<u8>>());
        stats(&sandbox, CORPUS, "fr seems to be in another encoding");
    }
}

#[test]
fn a_late_shift_and_a_header_are_found() {
    let (sandbox, [_, _, links]) = corpus(9000, plain);
    let mut lines: Vec<&str> = links.lines().collect();
    lines.remove(3000);
    sandbox.write("align", lines.join("\n") + "\n0-0\n");
    sandbox
        .run(&format!("stats {CORPUS}"))
        .says(1, &["align has 1 line(s) too few at or before line 300"]);
    sandbox.write("table", "source\ttarget\tlinks\na\tb\t0-0\n");
    sandbox.run("stats --bitext table").says(1, &["table:1 seems to be a header line"]);
    sandbox.run("stats --bitext table --max-bad 50%").says(0, &["1 skipped"]);
}

#[test]
fn a_shift_too_late_to_stop_the_run_is_placed_and_warned_of() {
    let (sandbox, [_, _, links]) = corpus(40_000, plain);
    for (lost, advice) in
        [(1, "too few at or before line 3660"), (5, "step at or before align:3660")]
    {
        let mut lines: Vec<&str> = links.lines().collect();
        lines.drain(36_600..36_600 + lost);
        sandbox.write("align", lines.join("\n") + &"\n0-0".repeat(lost));
        sandbox.run(&format!("stats {CORPUS}")).says(0, &[advice, "wrong too"]);
    }
}

#[test]
fn a_passing_shift_and_a_change_of_base_are_told_apart_under_any_budget() {
    let (sandbox, [_, _, links]) = corpus(9000, plain);
    let one_based = &corpus(9000, |i, j| plain(i + 1, j + 1)).1[2];
    let mut shifted: Vec<&str> = links.lines().collect();
    shifted[1000..3500].rotate_left(1);
    shifted[20] = "99-99";
    let mixed = links.lines().take(5000).chain(one_based.lines().skip(5000)).collect();
    for (lines, advice) in
        [(shifted, "too few at or before line 100"), (mixed, "first index at about pair 5001")]
    {
        sandbox.write("align", lines.join("\n"));
        for memory in ["16M", "4G"] {
            sandbox.run(&format!("stats {CORPUS} --memory {memory}")).says(1, &[advice]);
        }
    }
}

#[test]
fn reverse_links_from_the_swapped_corpus_are_named_and_read() {
    let (sandbox, _) = corpus(40, plain);
    sandbox.write("reverse", &corpus(40, |i, j| plain(j, i)).1[2]);
    let list = format!("list {CORPUS} --symmetrize intersect --reverse-align");
    sandbox.run(&format!("{list} reverse")).says(1, &["give --swap-reverse-links"]);
    sandbox
        .run(&format!("{list} align --swap-reverse-links"))
        .says(1, &["leave out --swap-reverse-links"]);
    assert_eq!(
        sandbox.run(&format!("{list} reverse --swap-reverse-links")).ok(),
        sandbox.run(&format!("list {CORPUS}")).ok()
    );
}

#[test]
fn files_that_make_no_pair_bad_can_still_be_doubted() {
    let sandbox = Sandbox::new();
    for (target, advice) in [
        ("(S (N a))", "give it as --target-trees"),
        ("<tree label=\"S\"> a </tree>", "give it as --target-trees"),
        ("a ||| b", "give it as --bitext"),
    ] {
        sandbox
            .corpus("a", target, "0-0")
            .run(&format!("stats {CORPUS}"))
            .says(0, &["en:1", advice]);
    }
    assert_eq!(sandbox.corpus("a", "( a )", "0-0").run(&format!("stats -q {CORPUS}")).err, "");
    sandbox.write("align", "0p0\n".repeat(30));
    sandbox.run("stats --align align --links sure").says(0, &["most pairs have no links"]);
    sandbox.write("align", "0-0, 1-1\n".repeat(30));
    assert!(!sandbox.run("stats --align align").says(1, &["\"0-0,\""]).err.contains("swapped"));
}

#[test]
fn a_bad_start_alone_stops_nothing() {
    let sandbox = Sandbox::new();
    sandbox
        .write("align", "x\n".repeat(100) + &"0-0\n".repeat(900))
        .run("stats --align align")
        .says(0, &["100 skipped"]);
    sandbox
        .write("align", "x\n".repeat(101) + &"0-0\n".repeat(9000))
        .run("stats --align align")
        .says(1, &["101 of the first 1000"]);
}

#[test]
fn each_problem_has_its_line_and_cause_and_is_kept() {
    let sandbox = Sandbox::new();
    let bad = [
        (" ||| b ||| ", "empty side"),
        ("a||| b ||| 0-0", "||| stuck to a word"),
        ("a ||| b ||| c ||| 0-0", "extra field"),
        ("a ||| b", "missing field"),
        ("a ||| b ||| 0-4000000000", "link out of range"),
        ("a ||| b ||| 0-0,", "unreadable link"),
        ("", "empty side"),
    ];
    sandbox.write(
        "bitext",
        bad.map(|(line, _)| format!("{line}\n")).concat() + &"a [b] ||| c ||| 0-0\n".repeat(93),
    );
    let report = sandbox.run("check --bitext bitext --rejects rejects").says(1, &[]).out;
    let rejects = sandbox.read("rejects");
    assert_eq!(rejects.lines().count(), bad.len());
    for (((text, cause), reject), line) in bad.into_iter().zip(rejects.lines()).zip(1..) {
        assert!(report.contains(&format!("bitext:{line}: {cause}: ")), "{report}");
        let reject: serde_json::Value = serde_json::from_str(reject).unwrap();
        assert_eq!(
            (&reject["line"], &reject["cause"], &reject["bitext"]),
            (&line.into(), &cause.into(), &text.into())
        );
    }
    for part in [
        "93 good",
        "7 skipped",
        "186 words, 50.0% unaligned; length from 2 to 2",
        "93 words in the source, first \"[b]\" in pair 8",
    ] {
        assert!(report.contains(part), "{report}");
    }
    assert!(sandbox.run("check --bitext samples/paper.txt").ok().ends_with("no problems\n"));
}

#[test]
fn what_is_no_corpus_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run("stats --align /dev/zero").says(1, &["/dev/zero:1", "limit of 64 MiB"]);
    sandbox.shell("yes '' | $RULEMILL stats --align -").says(1, &["limit of 64 MiB"]);
    sandbox.run("stats --align samples").says(1, &["samples", "directory"]);
    sandbox.write("sheet", "PK\x03\x04").run("stats --bitext sheet").says(1, &["archive"]);
    sandbox
        .write("giza", "# Sentence pair (1)\n")
        .run("stats --bitext giza")
        .says(1, &["as --align"]);
    sandbox.write("text", "a ||| b\n").run("stats --bitext text").says(1, &["--align"]);
    sandbox
        .write("empty", "")
        .run("extract --bitext empty -o rules.gz")
        .says(0, &["the corpus is empty"]);
    assert_eq!(sandbox.read("rules.gz"), "");
}

#[test]
fn any_stop_shows_the_bad_lines_before_it() {
    let (sandbox, [_, _, links]) = corpus(70, plain);
    let mut lines: Vec<&str> = links.lines().collect();
    lines.remove(50);
    sandbox.write("align", lines.join("\n"));
    for command in ["check", "extract --rejects rejects"] {
        let parts = ["ends after line 69", "align:5", "out of range", "1 line(s) too few"];
        sandbox.run(&format!("{command} {CORPUS}")).says(1, &parts);
    }
    assert!(sandbox.read("rejects").contains("out of range"));

    let packed = crate::harness::gzip("x-1\n".to_owned() + &"0-0 1-1\n".repeat(20_000));
    sandbox.write("cut", &packed[..packed.len() - 4]);
    sandbox.run("stats --align cut").says(1, &["truncated", "cut:1: unreadable link"]);
    sandbox.write("whole", packed);
    sandbox
        .run("list --kind tree --align whole -o /dev/full")
        .says(1, &["is full", "whole:1: unreadable link"]);
}

#[test]
fn a_hint_needs_evidence() {
    let says_only = |sandbox: &Sandbox, hint: &str| {
        let said = sandbox.run(&format!("stats {CORPUS}")).says(1, &[hint]).err;
        for other in ["raise --max-bad", "--one-based", "--swap-links", "out of step", "shifted"] {
            assert!(other == hint || !said.contains(other), "{said}");
        }
    };
    let past_the_end = |i, j| if (i, j) == (0, 0) { plain(i, j) } else { plain(i + 1, j + 1) };
    says_only(&corpus(200, past_the_end).0, "one past the last word");
    says_only(&corpus(200, |i, j| plain(i + 9, j + 30)).0, "another text");
    let (sandbox, [.., links]) = corpus(200, plain);
    let spoiled =
        links.lines().zip(0..).map(|(line, index)| if index % 5 == 1 { "0-0 1-x" } else { line });
    says_only(sandbox.write("align", spoiled.collect::<Vec<_>>().join("\n")), "raise --max-bad");
}
