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
