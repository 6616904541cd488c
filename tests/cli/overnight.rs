//! Bounded memory, resuming, and steps in separate processes.

use std::os::unix::fs::MetadataExt;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::harness::{CORPUS, Outcome, Sandbox};

pub struct Job {
    pub sandbox: Sandbox,
    pub flags: String,
    table: Vec<u8>,
}

impl Job {
    pub fn new(pairs: usize, flags: &str) -> Job {
        let sandbox = Sandbox::new();
        sandbox.random_corpus(pairs, 4);
        Job::in_sandbox(sandbox, flags)
    }

    pub fn in_sandbox(sandbox: Sandbox, flags: &str) -> Job {
        let flags = format!("extract {CORPUS} {flags} -o table.gz");
        sandbox.run(&flags).ok();
        let table = sandbox.bytes("table.gz");
        std::fs::remove_file(sandbox.path("table.gz")).unwrap();
        Job { sandbox, flags, table }
    }

    pub fn run(&self, more: &str) -> Outcome {
        self.sandbox.run(&format!("{} --work-dir work {more}", self.flags))
    }

    pub fn spawn(&self, more: &str) -> Child {
        self.sandbox
            .command(&format!("{} {more}", self.flags))
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    /// Asserts that the table is the one of a plain run, and removes it.
    #[track_caller]
    pub fn check_table(&self) {
        assert!(self.sandbox.bytes("table.gz") == self.table);
        std::fs::remove_file(self.sandbox.path("table.gz")).unwrap();
    }

    pub fn has_table(&self) -> bool {
        self.sandbox.path("table.gz").exists()
    }

    /// Each finished piece, with what changes when it is made again.
    pub fn pieces(&self) -> Vec<(String, u64, i64)> {
        let names =
            if self.sandbox.path("work").exists() { self.sandbox.list("work") } else { Vec::new() };
        let piece = |name: String| {
            let metadata = self.sandbox.path("work").join(&name).metadata().unwrap();
            (name, metadata.ino(), metadata.mtime_nsec())
        };
        names.into_iter().filter(|name| name.ends_with(".rulemill")).map(piece).collect()
    }

    fn remove(&self, piece: &str) {
        std::fs::remove_file(self.sandbox.path(&format!("work/{piece}.rulemill"))).unwrap();
    }

    pub fn flip(&self, piece: &str, offset: impl Fn(usize) -> usize) {
        let name = format!("work/{piece}.rulemill");
        let mut bytes = self.sandbox.bytes(&name);
        let offset = offset(bytes.len());
        bytes[offset] ^= 0x10;
        self.sandbox.write(&name, bytes);
    }
}

#[test]
fn the_least_budget_gives_the_same_bytes_for_every_kind() {
    for (pairs, flags) in [
        (20_000, "--kind phrase --top 3"),
        (2000, "--kind hiero --smooth kneser-ney"),
        (30_000, "--unaligned all --max-attachments 90"),
    ] {
        let job = Job::new(pairs, flags);
        // This shows that the run does spill.
        job.sandbox
            .shell(&format!("TMPDIR=absent $RULEMILL {} --memory 16M", job.flags))
            .says(1, &["absent", "--temp-dir"]);
        job.sandbox.run(&format!("{} --memory 16M --threads 3", job.flags)).ok();
        job.check_table();
    }
}

#[test]
fn a_very_frequent_side_spills_and_still_adds_up() {
    let sandbox = Sandbox::new();
    let line = |number: u32| {
        let words = format!("{} {} {}", number % 50, number / 50 % 50, number / 2500);
        format!("s ||| {words} ||| 0-0 0-1 0-2\n{words} ||| t ||| 0-0 1-0 2-0\n")
    };
    sandbox.write("bitext", (0..125_000).map(line).collect::<String>());
    let table = sandbox.run("extract --kind phrase --bitext bitext --memory 16M").ok();
    for counts in ["||| 1 125000 1 |||", "||| 125000 1 1 |||"] {
        assert_eq!(table.matches(counts).count(), 125_000);
    }
    assert!(table == sandbox.run("extract --kind phrase --bitext bitext").ok());
}

#[test]
fn a_budget_that_is_too_small_is_refused_with_one_that_works() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "bitext",
        (0..90_000).map(|line| format!("f{line} ||| e{line} ||| 0-0\n")).collect::<String>(),
    );
    sandbox.run("extract --bitext bitext --memory 100K").says(1, &["needs --memory 16M"]);
    for command in ["extract", "lex"] {
        let refusal = sandbox
            .run(&format!("{command} --bitext bitext -o out --memory 16M"))
            .says(1, &["vocabulary"])
            .err;
        let needed = refusal.split("it needs ").nth(1).unwrap();
        sandbox.run(&format!("{command} --bitext bitext -o out {needed}")).ok();
    }
}

#[test]
fn runs_that_are_killed_at_random_keep_their_finished_pieces() {
    let job = Job::new(3000, "--kind hiero --smooth good-turing");
    let mut rng = fastrand::Rng::with_seed(9);
    let mut before: Vec<(String, u64, i64)> = Vec::new();
    for round in 0.. {
        let mut child = job.spawn(&format!(
            "--work-dir work --memory {}M --threads {}",
            rng.u32(16..64),
            rng.u32(1..4)
        ));
        std::thread::sleep(Duration::from_millis(rng.u64(..40 + 10 * round)));
        child.kill().unwrap();
        child.wait().unwrap();
        let after = job.pieces();
        // Counted and scored pieces go once they are read.
        let has_gone = |name: &String| {
            (name.starts_with("count") || name.starts_with("score"))
                && after.iter().all(|piece| piece.0 != *name)
        };
        assert!(
            before.iter().all(|piece| after.contains(piece) || has_gone(&piece.0)),
            "a finished piece was made again"
        );
        before.extend(after);
        if job.has_table() {
            break;
        }
    }
    job.check_table();
    job.run("").says(0, &["reused"]);
    job.check_table();
    assert!(
        job.sandbox
            .list(".")
            .iter()
            .chain(&job.sandbox.list("work"))
            .all(|name| !name.contains("partial"))
    );
}

#[test]
fn signals_leave_no_file() {
    let sandbox = Sandbox::new();
    let before = sandbox.list(".");
    for signal in ["INT", "TERM"] {
        // Standard input stays open, so the run cannot end by itself.
        let mut child = sandbox
            .command("extract --bitext - -o table.gz --temp-dir .")
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let _input = child.stdin.take();
        while sandbox.list(".") == before {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(5));
        }
        sandbox
            .run("extract --bitext samples/paper.txt -o table.gz")
            .says(1, &["another run is writing it"]);
        sandbox.shell(&format!("kill -{signal} {}", child.id())).ok();
        assert_eq!(child.wait().unwrap().code(), None);
        assert_eq!(sandbox.list("."), before);
    }
}

#[test]
fn damaged_pieces_are_made_again() {
    let job = Job::new(400, "--kind phrase");
    job.run("").ok();
    let offsets: [fn(usize) -> usize; 5] =
        [|_| 2, |_| 9, |_| 13, |length| length / 2, |length| length - 6];
    for (piece, steps) in [
        ("write-003", &["count", "score", "write"][..]),
        ("score-002", &["count", "score"]),
        ("count-001", &["count"]),
        ("encode-000", &[]),
    ] {
        for offset in offsets {
            (0..16).for_each(|task| job.remove(&format!("write-{task:03}")));
            steps.iter().for_each(|step| drop(job.run(&format!("--step {step}")).ok()));
            job.flip(piece, offset);
            job.run("").says(0, &[&format!("{piece}.rulemill was damaged")]);
            job.check_table();
        }
    }
    job.flip("manifest", |length| length / 2);
    job.sandbox
        .write("work/write-000.rulemill", job.sandbox.bytes("work/write-001.rulemill"))
        .write("work/write-002.rulemill", "");
    job.run("").says(0, &["write-000.rulemill was damaged", "write-002.rulemill was damaged"]);
    job.check_table();
}

#[test]
fn a_folder_serves_one_input_and_one_set_of_settings_and_spares_other_files() {
    let job = Job::new(100, "--kind phrase");
    std::fs::create_dir(job.sandbox.path("work")).unwrap();
    job.sandbox.write("work/notes.txt", "mine").write("work/count-000", "mine");
    // A run that could not read the corpus has no claim on the folder.
    job.run("--one-based").says(1, &["leave out --one-based"]);
    job.run("").ok();
    job.check_table();
    let pieces = job.pieces();
    job.run("--max-length 3").says(1, &["other settings (max-length was 7, and is now 3)"]);
    job.run("--swap-sides --step score").says(1, &["swap-sides was off, and is now on"]);
    job.run("--temp-dir absent").says(1, &["absent", "--temp-dir"]);
    let source = job.sandbox.read("fr");
    job.sandbox.write("fr", source.replacen('f', "g", 1));
    job.run("").says(1, &["fr has changed"]);
    job.run("--step pending").says(1, &["fr has changed"]);
    job.sandbox.write("fr", source);
    job.run("").ok();
    assert_eq!(job.pieces(), pieces);
    assert_eq!(
        job.sandbox.read("work/notes.txt") + &job.sandbox.read("work/count-000"),
        "minemine"
    );
    job.sandbox.run("extract --bitext - --work-dir work").says(2, &["pipe"]);
}

#[test]
fn a_filter_is_checked_before_the_work_and_whenever_it_is_read() {
    let job = Job::new(100, "--kind phrase");
    job.sandbox.write("text", b"f0 f1 \xe9\n");
    job.run("--filter text").says(1, &["text:1", "UTF-8"]);
    assert_eq!(job.pieces(), []);
    job.sandbox.write("text", "f0 f1\n");
    for step in ["encode", "count", "score", "write --tasks 2 --task 0"] {
        job.run(&format!("--filter text --step {step}")).ok();
    }
    job.sandbox.write("text", "f2 f3\n");
    job.run("--filter text --step write --tasks 2 --task 1").says(1, &["text has changed"]);
}

#[test]
fn a_resumed_run_writes_its_rejects() {
    let job = Job::new(100, "");
    job.sandbox.write("align", format!("x{}", job.sandbox.read("align")));
    job.run("").ok();
    job.run("--rejects rejects").says(0, &["1 skipped", "reused"]);
    assert!(job.sandbox.read("rejects").starts_with("{\"pair\":1,"));
}

#[test]
fn two_runs_cannot_corrupt_one_folder() {
    let job = Job::new(2000, "--kind phrase");
    job.run("--step encode").ok();
    let lock = std::fs::File::open(job.sandbox.path("work/lock.rulemill")).unwrap();
    lock.lock().unwrap();
    job.run("").says(1, &["another run is using"]);
    job.run("--step count").says(1, &["another run is using"]);
    lock.unlock().unwrap();
    for step in ["count", "score", "write"] {
        let twins = [(); 3].map(|()| job.spawn(&format!("--work-dir work --step {step}")));
        twins
            .into_iter()
            .for_each(|twin| drop(Outcome::from(twin.wait_with_output().unwrap()).ok()));
    }
    assert!(!job.run("").says(0, &[]).err.contains("damaged"));
    job.check_table();
}

#[test]
fn a_full_disk_is_explained_and_the_run_resumes() {
    let job = Job::new(3000, "--kind phrase");
    // A limit on file size fails writes as a full disk does, and needs no privilege.
    let limited = |kibibytes: u64| {
        job.sandbox
            .shell(&format!("ulimit -f {kibibytes}; $RULEMILL {} --work-dir work", job.flags))
    };
    limited(20).says(1, &["encode-000", "disk is full", "run the same command again"]);
    job.run("--step encode").ok();
    limited(20).says(1, &["count-0", "disk is full"]);
    limited(job.table.len() as u64 / 2048).says(1, &["table.gz", "disk is full"]);
    assert!(!job.has_table());
    let pieces = job.pieces();
    job.run("").ok();
    assert_eq!(job.pieces(), pieces);
    job.check_table();
    job.sandbox.run(&format!("extract {CORPUS} -o /dev/full")).says(1, &["disk is full"]);
}

#[test]
fn steps_in_separate_processes_survive_a_failed_task() {
    let job = Job::new(1000, "--kind hiero --smooth kneser-ney");
    let pending =
        |tasks: u32| job.run(&format!("--step pending --tasks {tasks}")).ok().replace('\n', ",");
    assert_eq!(pending(2), "encode 0,count 0,count 1,score 0,score 1,write 0,write 1,join 0,");
    job.run("--step count").says(1, &["--step encode"]);
    job.run("--step encode").ok();
    // Only the first step reads the corpus.
    std::fs::rename(job.sandbox.path("fr"), job.sandbox.path("away")).unwrap();
    job.run("--step count --tasks 3 --task 0").ok();
    job.run("--step count --tasks 3 --task 2").ok();
    job.run("--step count --tasks 3 --task 3").says(2, &["--tasks"]);
    job.run("--step score").says(1, &["count-001.rulemill", "missing"]);
    job.run("--step join").says(1, &["write-000.rulemill", "missing"]);
    assert!(!job.has_table());
    std::fs::rename(job.sandbox.path("away"), job.sandbox.path("fr")).unwrap();

    assert_eq!(pending(3), "count 1,score 0,score 1,score 2,write 0,write 1,write 2,join 0,");
    job.flip("count-000", |length| length / 2);
    for line in pending(5).split_terminator(',') {
        job.run(&format!("--tasks 5 --step {}", line.replace(' ', " --task "))).ok();
    }
    job.check_table();
    assert_eq!(pending(5), "join 0,");
}
