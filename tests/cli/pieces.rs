//! The pieces of a work folder: when they go, and what a kill leaves.

use std::fs::File;
use std::time::Duration;

use crate::harness::{CORPUS, Sandbox};
use crate::overnight::Job;

impl Job {
    /// The names of the finished pieces of a step.
    fn pieces_of(&self, step: &str) -> Vec<String> {
        let names = self.pieces().into_iter().map(|piece| piece.0);
        names.filter(|name| name.starts_with(step)).collect()
    }

    /// Starts a run, and kills it while it waits to make `piece` and has finished `earlier`.
    fn kill_before(&self, piece: &str, earlier: &str) {
        let partial = self.sandbox.path(&format!("work/.{piece}.rulemill.rulemill-partial"));
        let lock = File::create(partial).unwrap();
        lock.lock().unwrap();
        let mut child = self.spawn("--work-dir work --threads 2");
        while !self.sandbox.path(&format!("work/{earlier}.rulemill")).exists() {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(5));
        }
        child.kill().unwrap();
        assert_eq!(child.wait().unwrap().code(), None);
    }
}

#[test]
fn a_run_that_is_killed_within_each_step_goes_on_from_there() {
    let job = Job::new(600, "--kind hiero --smooth kneser-ney");
    job.run("--step encode").ok();
    for step in ["count", "score", "write"] {
        job.kill_before(&format!("{step}-009"), &format!("{step}-004"));
        assert!(!job.has_table());
        let pending = job.run("--step pending --tasks 16").ok();
        assert!(
            pending.contains(&format!("{step} 9\n")) && !pending.contains(&format!("{step} 4\n"))
        );
        assert!(pending.starts_with(step), "{pending}");
    }
    job.run("").says(0, &["reused"]);
    job.check_table();
}

/// Long monotone pairs have many long rules, and so fill many shards.
pub fn job_with_many_shards() -> Job {
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(5));
    let text: String = (0..120)
        .map(|_| (0..70).map(|_| format!("{} ", rng.u8(..3))).collect::<String>() + "\n")
        .collect();
    let links: String = (0..70).map(|word| format!("{word}-{word} ")).collect();
    sandbox.corpus(&text, &text, (links + "\n").repeat(120));
    Job::in_sandbox(sandbox, "--kind phrase --max-length 70 --min-count 2")
}

#[test]
fn a_task_reads_many_shards_and_each_part_goes_when_its_readers_are_done() {
    let job = job_with_many_shards();
    job.run("--step encode").ok();
    let tasks = job.run("--step pending --tasks 256").ok().matches("count").count();
    assert!(tasks >= 32, "{tasks} tasks are too few for four parts");
    // A work folder has a task for every four shards, and one thread alone has 16 tasks.
    job.sandbox.run(&format!("{} --memory 16M --threads 1", job.flags)).ok();
    job.check_table();

    job.run("--step count").ok();
    for (step, before) in [("score", "count"), ("write", "score")] {
        assert_eq!(job.pieces_of(before).len(), 4 * tasks);
        // Every task but the last, which reads the last of four parts.
        job.kill_before(&format!("{step}-{:03}", tasks - 1), &format!("{step}-{:03}", tasks - 2));
        job.run(&format!("--step {step} --tasks {tasks} --task {}", tasks - 2)).ok();
        let left = job.pieces_of(before);
        assert!(left.iter().all(|name| name.ends_with("-3.rulemill")), "{left:?}");
        assert_eq!(left.len(), tasks);
        job.run(&format!("--step {step}")).ok();
        assert_eq!(job.pieces_of(before), [""; 0]);
        // A scheduler that repeats a finished step makes nothing again.
        job.run(&format!("--step {before}")).ok();
        assert_eq!(job.pieces_of(before), [""; 0]);
    }
    assert_eq!(job.run("--step pending").ok(), "join 0\n");
    job.flip(&format!("write-{:03}", tasks / 2), |_| 20);
    job.run("--step join").says(0, &["was damaged"]);
    job.check_table();
    assert_eq!(job.pieces().len(), tasks + ["encode", "lock", "manifest"].len());
}

#[test]
fn damage_that_shows_after_a_pipe_has_had_some_text_is_repaired_too() {
    let sandbox = Sandbox::new();
    let command = format!("extract {CORPUS} --kind phrase --work-dir work");
    let table = sandbox.random_corpus(500, 2).run(&command).ok();
    let mut piece = sandbox.bytes("work/write-011.rulemill");
    let middle = piece.len() / 2;
    piece[middle] ^= 1;
    sandbox.write("work/write-011.rulemill", piece);
    assert!(sandbox.run(&command).says(0, &["write-011.rulemill was damaged"]).out == table);
}

#[test]
fn a_folder_of_version_1_finishes_from_any_step() {
    let removals = [
        "rm write-*",
        "rm write-* score-*",
        "rm write-* score-* count-*",
        "rm write-* score-* count-* encode-*",
        "rm count-*",
        "rm encode-*",
        "truncate -s 99 encode-000.rulemill",
        "printf 12345678 | dd of=write-008.rulemill bs=1 seek=40 conv=notrunc",
    ];
    for removal in removals {
        let sandbox = Sandbox::new();
        sandbox.shell("tar -xzf \"$ROOT/tests/stored/work-folder-1.tar.gz\"").ok();
        for kind in ["minimal", "phrase", "hiero", "ghkm"] {
            sandbox.shell(&format!("cd {kind}; {removal}")).ok();
            let command = format!("extract --config {kind}.toml -o table.gz");
            for work in sandbox.run(&format!("{command} --step pending --tasks 2")).ok().lines() {
                sandbox
                    .run(&format!("{command} --tasks 2 --step {}", work.replace(' ', " --task ")))
                    .ok();
            }
            let expected = sandbox.read(&format!("{kind}.expected.gz"));
            assert!(sandbox.read("table.gz") == expected, "{kind} after `{removal}`");
        }
    }
}

#[test]
fn a_reordering_table_keeps_step_with_its_table_in_any_kind_of_run() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(1000, 3).write("text", "f0 f1 f0 f0 f2 f5\nf3 f0 f0 f1\n");
    for (model, sides) in [("hier-mslr-bidirectional-fe", 2), ("wbe-msd-backward-f", 1)] {
        let flags = format!("--kind phrase --reordering {model} --reordering-output reordering.gz");
        let run = |more: &str| {
            sandbox.run(&format!("extract {CORPUS} {flags} -o table.gz {more}")).ok();
            ["table.gz", "reordering.gz"].map(|name| sandbox.bytes(name))
        };
        let keys = |name: &str| {
            let key = |line: &str| line.split(" ||| ").take(sides).collect::<Vec<_>>().join("|");
            sandbox.read(name).lines().map(key).collect::<Vec<String>>()
        };
        let whole = run("");
        let all = sandbox.read("reordering.gz");
        assert!(
            sandbox.read("table.gz")
                == sandbox.run(&format!("extract {CORPUS} --kind phrase")).ok()
        );
        assert!(run("--memory 16M") == whole);
        for step in ["encode", "count", "score", "write --tasks 2", "write --tasks 2 --task 1"] {
            run(&format!("--work-dir {model} --step {step}"));
        }
        sandbox.shell("rm table.gz reordering.gz").ok();
        assert!(run(&format!("--work-dir {model} --step join")) == whole);

        run("--top 2 --min-count 2 --filter text");
        let (mut kept, pruned) = (keys("table.gz"), sandbox.read("reordering.gz"));
        kept.dedup();
        assert!(kept.len() > 10 && keys("reordering.gz") == kept);
        assert!(
            pruned.lines().all(|line| all.contains(&format!("{line}\n"))),
            "pruning changed a score"
        );
    }
    let reordering = "--reordering msd-bidirectional-fe --reordering-output r";
    sandbox.run(&format!("extract {CORPUS} {reordering}")).says(2, &["--kind phrase"]);
    sandbox
        .run(&format!("extract {CORPUS} --kind phrase {reordering} -o r"))
        .says(2, &["two outputs"]);
}
