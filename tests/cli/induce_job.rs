//! `Induce` and `Translate` as library calls: memory in and out, the budget, progress and cancelling.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use rulemill::inducer::{Format, Notation};
use rulemill::{Error, Induce, Lines, Runner, Translate};

use crate::harness::Sandbox;

/// Pairs with six brackets a side, whose words seldom recur.
fn pairs(count: usize) -> Vec<String> {
    let mut rng = fastrand::Rng::with_seed(1);
    let pair = |_| {
        let [a, b, c, d] = [(); 4].map(|()| rng.u32(..5000));
        format!("((f{a}) (f{b})) de ((f{c}) (f{d})) ||| ((e{c}) (e{d})) of ((e{a}) (e{b}))")
    };
    (0..count).map(pair).collect()
}

fn sources(pairs: &[String]) -> Vec<String> {
    pairs.iter().map(|pair| pair.split(" ||| ").next().unwrap().replace(['(', ')'], "")).collect()
}

/// The phases that a job reports.
fn phases(job: impl Fn(&Runner) -> Result<(), Error>) -> BTreeSet<String> {
    let phases = Arc::new(Mutex::new(BTreeSet::new()));
    let (mut runner, seen) = (Runner::default(), phases.clone());
    runner.watch(move |report| _ = seen.lock().unwrap().insert(report.phase.to_owned()));
    job(&runner).unwrap();
    phases.lock().unwrap().clone()
}

#[test]
fn lines_in_memory_give_what_files_give() {
    let (sandbox, runner, pairs) = (Sandbox::new(), Runner::default(), pairs(50));
    sandbox.write("pairs", pairs.join("\n")).write("sources", sources(&pairs).join("\n"));
    let table = sandbox.run("induce pairs").ok();
    let (job, mut written) = (Induce::new(pairs.clone().into()), Vec::new());
    let induced = job.write_to(&mut written, &runner).unwrap();
    assert_eq!(String::from_utf8(written).unwrap(), table);

    let (rules, results, collected) = job.collect(&runner).unwrap();
    assert!(
        rules
            .iter()
            .map(|rule| Format::Table.line(&rule.into()))
            .eq(table.split_inclusive('\n').skip(1))
    );
    assert_eq!((results.len(), collected), (50, induced));

    let (mut job, mut written) = (Translate::default(), Vec::new());
    (job.rules, job.input) = (rules, vec![sources(&pairs).into()]);
    assert_eq!(job.write_to(&mut written, &runner).unwrap().translated, 50);
    sandbox.run("induce pairs -o rules.jsonl").ok();
    let translations = sandbox.run("translate --grammar rules.jsonl sources").ok();
    assert_eq!(String::from_utf8(written).unwrap(), translations);
}

#[test]
fn trees_and_lexicons_may_be_in_memory_too() {
    let mut job = Induce::default();
    let trees = Lines::named("trees", ["(S (N he)\n(V sleeps))"]);
    job.sides = vec![[vec!["(dort) (il)"].into(), trees]];
    (job.notations[1], job.lexicons) = (Notation::Trees, vec![vec!["he il 0.9"].into()]);
    let (rules, _, _) = job.collect(&Runner::default()).unwrap();
    assert_eq!(rules[2].to_string(), "il ||| (he)N");
    job.sides[0][1] = Lines::named("trees", ["(S a))"]);
    assert!(job.collect(&Runner::default()).unwrap_err().to_string().starts_with("trees:1: "));
}

#[test]
fn a_job_that_is_cancelled_in_any_phase_leaves_nothing() {
    let (sandbox, pairs) = (Sandbox::new(), pairs(300));
    std::fs::create_dir(sandbox.path("out")).unwrap();
    let mut induce = Induce::new(pairs.clone().into());
    induce.output = Some(sandbox.path("out/rules"));
    let mut unfiltered = induce.clone();
    (unfiltered.unfiltered, induce.per_pair) = (true, Some(sandbox.path("out/pairs")));
    let mut translate = Translate::default();
    translate.rules = induce.collect(&Runner::default()).unwrap().0;
    (translate.input, translate.output) = (vec![sources(&pairs).into()], induce.output.clone());

    let check = |expected: &[&str], job: &dyn Fn(&Runner) -> Result<(), Error>| {
        for phase in expected.iter().map(|&phase| phase.to_owned()) {
            let mut runner = Runner::default();
            let cancel = runner.cancel.clone();
            runner.watch(move |report| {
                if report.phase == phase {
                    cancel.cancel();
                }
            });
            assert!(matches!(job(&runner), Err(Error::Cancelled)));
            assert_eq!(sandbox.list("out"), [""; 0]);
        }
        assert!(phases(job).iter().eq(expected));
        for name in sandbox.list("out") {
            std::fs::remove_file(sandbox.path("out").join(name)).unwrap();
        }
    };
    check(&["derive", "extract", "filter", "read", "weigh"], &|runner| {
        induce.run(runner).map(drop)
    });
    check(&["extract", "list", "read", "weigh"], &|runner| unfiltered.run(runner).map(drop));
    check(&["grammar", "translate"], &|runner| translate.run(runner).map(drop));
}

#[test]
fn a_job_that_waits_for_a_pipe_can_be_cancelled() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkfifo pipe").ok();
    let (job, runner) = (Induce::new(sandbox.path("pipe").into()), Runner::default());
    std::thread::scope(|scope| {
        let job = scope.spawn(|| job.collect(&runner));
        // Opening returns once the job has opened its end.
        let _silent = std::fs::File::create(sandbox.path("pipe")).unwrap();
        runner.cancel.cancel();
        assert!(matches!(job.join().unwrap(), Err(Error::Cancelled)));
    });
}

#[test]
fn too_small_a_budget_is_refused_before_the_search_with_one_that_will_do() {
    let job = Induce::new(pairs(3000).into());
    let expected = job.collect(&Runner::default()).unwrap();
    // The first runs out while rules are extracted, and the second would while they are weighed.
    for memory in [15 << 20, 19 << 20] {
        let mut runner = Runner::default();
        runner.memory = memory;
        let mut refusing = runner.clone();
        refusing.watch(|report| assert!(["read", "extract"].contains(&report.phase)));
        let Err(Error::Memory { needed, is_lower_bound: false, .. }) = job.collect(&refusing)
        else {
            panic!("{memory} bytes were not refused with the whole need");
        };
        runner.memory = needed;
        assert!(job.collect(&runner).unwrap() == expected);
    }
}
