//! What a run takes of memory, threads and disk, as the system sees it.

use std::process::Stdio;
use std::time::Duration;

use crate::harness::{CORPUS, Outcome, Sandbox};
use crate::pieces::job_with_many_shards;

/// What the budget sets aside for the program.
const PROGRAM_MEBIBYTES: u64 = 6;

/// The most that was seen while a process ran.
#[derive(Debug, Default)]
struct Peaks {
    /// Without the program's own pages, which are many times more in a debug build.
    mebibytes: u64,
    threads: u64,
    /// While it had a file without a name open.
    threads_while_spilling: u64,
}

fn watch(sandbox: &Sandbox, arguments: &str) -> Peaks {
    let mut child = sandbox.command(arguments).stderr(Stdio::piped()).spawn().unwrap();
    let (process, mut peaks) = (format!("/proc/{}", child.id()), Peaks::default());
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("{process}/status")).unwrap_or_default();
        let field = |name: &str| {
            let rest = status.lines().find_map(|line| line.strip_prefix(name));
            rest.and_then(|rest| rest.split_whitespace().next()?.parse::<u64>().ok()).unwrap_or(0)
        };
        peaks.mebibytes =
            peaks.mebibytes.max(field("VmHWM:").saturating_sub(field("RssFile:")) >> 10);
        peaks.threads = peaks.threads.max(field("Threads:"));
        let files = std::fs::read_dir(format!("{process}/fd")).into_iter().flatten().flatten();
        let mut names = files.filter_map(|file| file.path().read_link().ok());
        if names.any(|name| name.to_string_lossy().ends_with("(deleted)")) {
            peaks.threads_while_spilling = peaks.threads_while_spilling.max(field("Threads:"));
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    Outcome::from(child.wait_with_output().unwrap()).ok();
    peaks
}

#[test]
fn several_threads_spill_within_the_budget_and_a_full_disk_is_explained() {
    let job = job_with_many_shards();
    let peaks = watch(&job.sandbox, &format!("{} --memory 40M --threads 3", job.flags));
    job.check_table();
    // Beside the workers there are the main thread and the one that waits for signals.
    assert!(peaks.threads_while_spilling >= 3 + 2, "{peaks:?}");
    assert!((1..=40 - PROGRAM_MEBIBYTES).contains(&peaks.mebibytes), "{peaks:?}");

    // A limit on file size fails writes as a full disk does.
    let before = job.sandbox.list(".");
    let limited =
        format!("ulimit -f 100; $RULEMILL {} --memory 40M --threads 3 --temp-dir .", job.flags);
    let said = job.sandbox.shell(&limited).says(1, &["disk is full", "--temp-dir"]).err;
    assert!(!said.contains("table.gz"), "{said}");
    assert_eq!(job.sandbox.list("."), before);
}

#[test]
fn a_list_keeps_to_the_budget_however_long_a_line_is() {
    let sandbox = Sandbox::new();
    let words = |word: fn(u32) -> String| (0..600).map(word).collect::<Vec<_>>().join(" ") + "\n";
    let text = words(|word| format!("w{word}"));
    sandbox.corpus(&text, &text, words(|word| format!("{word}-{word}")));
    let list = format!("list {CORPUS} --kind hiero");
    let peaks = watch(&sandbox, &format!("{list} --memory 32M -o small"));
    assert!((1..=32 - PROGRAM_MEBIBYTES).contains(&peaks.mebibytes), "{peaks:?}");
    let line = sandbox.read("small");
    assert!(line.len() > 32 << 20 && line == sandbox.run(&list).ok());
    assert!(!line.contains("}{") && !line.contains("[,"), "a comma went wrong between two blocks");
}

#[test]
fn the_default_budget_fits_a_limit_on_address_space() {
    let job = job_with_many_shards();
    job.sandbox
        .shell(&format!("ulimit -v 150000; TMPDIR=absent $RULEMILL {}", job.flags))
        .says(1, &["absent"]);
    job.sandbox.shell(&format!("ulimit -v 150000; $RULEMILL {}", job.flags)).ok();
    job.check_table();
}

#[test]
fn the_budget_that_an_error_names_holds_the_filter_too() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(8);
    // The vocabulary alone fits the least budget in the first round, and not in the second.
    for words in [1000, 90_000] {
        let pairs: String =
            (0..words).map(|word| format!("f{word} ||| e{word} ||| 0-0\n")).collect();
        let mut sentence =
            || (0..20).map(|_| format!("f{} ", rng.u32(..words))).collect::<String>() + "\n";
        sandbox
            .write("bitext", pairs)
            .write("text", (0..8000).map(|_| sentence()).collect::<String>());
        for filter in ["text", "<(cat text)"] {
            let command = format!("$RULEMILL extract --bitext bitext --filter {filter} -o out");
            let refusal =
                sandbox.shell(&format!("{command} --memory 16M")).says(1, &["--filter"]).err;
            sandbox
                .shell(&format!("{command} {}", refusal.split("it needs ").nth(1).unwrap()))
                .ok();
        }
    }
}

/// Writes `text`: `pairs` pairs of eight words, in which every tenth word is new.
fn write_growing_text(sandbox: &Sandbox, pairs: usize, more: &str) {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(4), String::new());
    for _ in 0..pairs {
        let ids = [(); 8].map(|()| if rng.u8(..10) == 0 { rng.u32(..) } else { rng.u32(..40) });
        let [source, target] =
            [7, 11].map(|key| ids.map(|id| format!("{:x}", id.wrapping_mul(key))));
        text += &format!("{} ||| {}\n", source.join(" "), target.join(" "));
    }
    sandbox.write("text", text + more);
}

fn long_pair(words: usize) -> String {
    format!("{}||| {}\n", "7 e ".repeat(words / 2), "b 16 ".repeat(words / 2))
}

/// In mebibytes. The command must be refused with `budget`.
#[track_caller]
fn named_budget(sandbox: &Sandbox, command: &str, budget: u64) -> u64 {
    let refusal =
        sandbox.run(&format!("{command} --memory {budget}M")).says(1, &["it needs --memory"]);
    refusal.err.rsplit(' ').next().unwrap().trim_end_matches("M\n").parse().unwrap()
}

#[test]
fn the_aligner_names_a_budget_that_will_do_and_is_nearly_the_least() {
    let sandbox = Sandbox::new();
    write_growing_text(&sandbox, 40_000, &long_pair(1000));
    let links = sandbox.run("align --bitext text --save-model model").ok();
    for command in [
        "align --bitext text -o links",
        "align --bitext text --work-dir work -o links",
        "align --bitext text --model model -o links",
        "train --bitext text --no-fill --max-length 2 -o folder",
    ] {
        let named = named_budget(&sandbox, command, 16);
        assert!(named_budget(&sandbox, command, named * 9 / 10) <= named, "{command}");
        let peaks = watch(&sandbox, &format!("{command} --threads 3 --memory {named}M"));
        assert!(peaks.mebibytes <= named - PROGRAM_MEBIBYTES, "{command}: {peaks:?} in {named}");
        assert!(sandbox.read("links") == links, "{command}");
    }
    assert!(sandbox.read("folder/links.gz") == links);
}

#[test]
fn a_model_links_any_number_of_new_words_in_the_same_memory() {
    let sandbox = Sandbox::new();
    write_growing_text(&sandbox, 200, "");
    sandbox.run("align --bitext text --save-model model").ok();
    write_growing_text(&sandbox, 150_000, "");
    let peaks = watch(&sandbox, "align --bitext text --model model --memory 24M -o links");
    assert!((1..=24 - PROGRAM_MEBIBYTES).contains(&peaks.mebibytes), "{peaks:?}");
    assert_eq!(sandbox.read("links").lines().filter(|line| !line.is_empty()).count(), 150_000);
}

#[test]
fn a_long_run_of_blank_lines_takes_the_aligner_no_memory() {
    let sandbox = Sandbox::new();
    sandbox.write("text", format!("a ||| b{}a ||| b\n", "\n".repeat(300_000)));
    let peaks = watch(&sandbox, "align --bitext text --threads 1 --memory 32M -o links");
    assert!(peaks.mebibytes + PROGRAM_MEBIBYTES <= 32, "{peaks:?}");
    assert_eq!(sandbox.read("links").lines().count(), 300_001);
}

#[test]
fn long_pairs_take_turns_and_leave_the_other_threads() {
    let sandbox = Sandbox::new();
    write_growing_text(&sandbox, 100, "");
    sandbox.run("align --bitext text --save-model model").ok();
    // Each takes 100 MB, so the budget has room for one.
    write_growing_text(&sandbox, 30_000, &long_pair(2500).repeat(3));
    for flags in ["", "--work-dir work"] {
        let align = "align --bitext text --model model --threads 6 --memory 200M -o links";
        let peaks = watch(&sandbox, &format!("{align} {flags}"));
        assert!(peaks.threads >= 6 + 2 && peaks.mebibytes < 200, "{peaks:?}");
    }
}

#[test]
fn a_higher_compression_level_gives_the_same_text_in_fewer_bytes() {
    let sandbox = Sandbox::new();
    let command = format!("extract {CORPUS} --kind phrase");
    let table = sandbox.random_corpus(1500, 6).run(&command).ok();
    for (name, highest) in [("table.gz", 9), ("table.zst", 19)] {
        let sizes = [1, 2, highest].map(|level| {
            sandbox.run(&format!("{command} -o {name} --compression-level {level}")).ok();
            assert!(sandbox.read(name) == table);
            sandbox.bytes(name).len()
        });
        assert!(sizes[2] < sizes[0].min(sizes[1]), "{name}: {sizes:?}");
        let too_high = format!("{command} -o {name} --compression-level {}", highest + 1);
        sandbox.run(&too_high).says(2, &[&format!("from 1 to {highest}")]);
    }
    sandbox.run(&format!("{command} --compression-level 3")).says(2, &[".gz or .zst"]);
}
