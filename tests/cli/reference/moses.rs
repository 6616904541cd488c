//! Tables against Moses'. Those of the `peer` module run Moses' programs, from `MOSES_BIN`.
//!
//! The comparison allows the defects of Moses that docs/tables.md lists, each only where it can
//! occur, and says how often it met them.

use std::collections::HashMap;

use super::sandbox;

pub const EUROPARL: &str =
    "--source data/europarl-200/fr --target data/europarl-200/en --align data/europarl-200/align";

#[derive(Debug)]
pub struct Line<'a> {
    pub sides: [&'a str; 2],
    pub links: &'a str,
    /// The four scores, then the three counts.
    numbers: Vec<f64>,
}

impl Line<'_> {
    fn wiring(&self) -> Vec<&str> {
        let source: Vec<&str> = self.sides[0].split(' ').collect();
        let is_gap = |link: &&str| {
            source[link.split('-').next().unwrap().parse::<usize>().unwrap()].contains("][")
        };
        self.links.split(' ').filter(is_gap).collect()
    }

    fn agrees(&self, other: &Line<'_>, columns: &[usize]) -> bool {
        columns.iter().all(|&column| {
            let (ours, theirs) = (self.numbers[column], other.numbers[column]);
            // Moses rounds counts to six digits before it subtracts a discount from them.
            let rounding = if matches!(column, 0 | 2) {
                1e-5 * self.numbers[6] / self.numbers[4 + column / 2]
            } else {
                0.0
            };
            let is_below_floats =
                ours < f64::from(f32::MIN_POSITIVE) && theirs < f64::from(f32::MIN_POSITIVE);
            (ours - theirs).abs() <= 1e-3 * ours + rounding || is_below_floats
        })
    }
}

fn lines(table: &str) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    for line in table.lines() {
        let fields: Vec<&str> = line.split(" ||| ").collect();
        let numbers = [fields[2], fields[4]]
            .into_iter()
            .flat_map(|field| field.split(' '))
            .map(|number| number.parse().unwrap());
        lines.push(Line {
            sides: [fields[0], fields[1]],
            links: fields[3],
            numbers: numbers.collect(),
        });
    }
    lines
}

/// Gives the number of lines, and of those that have another line's counts in Moses' table. Lines
/// whose links differ go to `is_tie`.
pub fn compare(
    ours: &str,
    theirs: &str,
    is_tie: impl Fn(&Line<'_>, &Line<'_>) -> bool,
) -> (usize, usize) {
    let (ours, theirs) = (lines(ours), lines(theirs));
    assert!(
        ours.iter().map(|line| line.sides).eq(theirs.iter().map(|line| line.sides)),
        "other rules, or another order"
    );
    let mut crossed = 0;
    for (ours, theirs) in
        ours.chunk_by(|a, b| a.sides == b.sides).zip(theirs.chunk_by(|a, b| a.sides == b.sides))
    {
        for line in ours {
            let twin = theirs.iter().find(|twin| twin.wiring() == line.wiring()).unwrap();
            if line.links != twin.links {
                assert!(
                    is_tie(line, twin) && line.agrees(twin, &[0, 2, 4, 5, 6]),
                    "{line:?}\n{twin:?}"
                );
            } else if !line.agrees(twin, &[0, 1, 2, 3, 4, 5, 6]) {
                assert!(line.agrees(twin, &[3, 4, 5]), "{line:?}\n{twin:?}");
                assert!(
                    theirs.iter().any(|other| line.agrees(other, &[0, 1, 2, 6])),
                    "{line:?}\n{theirs:?}"
                );
                crossed += 1;
            }
        }
    }
    (ours.len(), crossed)
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn phrase_and_hiero_tables() {
    let sandbox = sandbox();
    for (kind, expected) in [("phrase", (17_020, 0)), ("hiero", (120_271, 2))] {
        let ours = sandbox.run(&format!("extract --kind {kind} {EUROPARL}")).ok();
        assert_eq!(
            compare(&ours, &sandbox.read(&format!("data/europarl-200/moses-{kind}.gz")), |_, _| {
                false
            }),
            expected
        );
    }
}

pub fn compare_word_tables(ours: &str, theirs: &str) {
    let table = |text: &str| -> HashMap<String, f64> {
        text.lines()
            .map(|line| line.rsplit_once(' ').unwrap())
            .map(|(words, p)| (words.into(), p.parse().unwrap()))
            .collect()
    };
    let (ours, theirs) = (table(ours), table(theirs));
    assert_eq!(ours.len(), theirs.len());
    for (words, probability) in ours {
        assert!((probability - theirs[&words]).abs() < 1.5e-7, "{words}");
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn word_tables() {
    let sandbox = sandbox();
    sandbox.run(&format!("lex {EUROPARL} -o lex")).ok();
    for name in ["lex.f2e", "lex.e2f"] {
        compare_word_tables(
            &sandbox.read(name),
            &sandbox.read(&format!("data/europarl-200/{name}")),
        );
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn ghkm_tables_from_either_tree_format() {
    let sandbox = sandbox();
    for trees in ["en.ptb", "en.xml"] {
        let corpus = format!(
            "--kind ghkm --source data/hansards-trees/fr --target-trees data/hansards-trees/{trees} --align data/hansards-trees"
        );
        for (name, flag, lines) in [("minimal", "--minimal", 3588), ("composed", "", 19_723)] {
            let ours = sandbox.run(&format!("extract {corpus}/sure.align {flag}")).ok();
            assert_eq!(
                compare(
                    &ours,
                    &sandbox.read(&format!("data/hansards-trees/moses-ghkm-{name}.gz")),
                    |_, _| false
                ),
                (lines, 0)
            );
        }
        for (links, rules) in [("sure", 8522), ("possible", 7247)] {
            assert_eq!(
                sandbox.json(&format!("stats {corpus}/{links}.align --format json"))[0]["rules"],
                rules
            );
        }
    }
}
