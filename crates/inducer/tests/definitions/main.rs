//! Random small texts against brute force over the paper's definitions.

mod grammar;
mod lemmas;
mod results;
mod translation;
mod weights;

use fastrand::Rng;
use rulemill_inducer::{BracketedText, Settings};
use rulemill_pipeline::Runner;

/// A start, an end and a tag.
type Bracket = (usize, usize, &'static str);

#[derive(Clone, Debug)]
struct Side {
    words: Vec<&'static str>,
    /// They may cross, and none is the whole sentence.
    brackets: Vec<Bracket>,
    tag: &'static str,
}

impl Side {
    fn random(rng: &mut Rng, words: &[&'static str], tags: &[&'static str]) -> Side {
        let length = rng.usize(1..=5);
        let mut brackets: Vec<Bracket> = Vec::new();
        for _ in 0..rng.usize(..8) {
            let start = rng.usize(..length);
            let end = length.min(start + [1, 1, 2, 3][rng.usize(..4)]);
            if end - start < length
                && brackets.iter().all(|other| (other.0, other.1) != (start, end))
            {
                brackets.push((start, end, tags[rng.usize(..tags.len())]));
            }
        }
        let words = (0..length).map(|_| words[rng.usize(..words.len())]).collect();
        Side { words, brackets, tag: tags[rng.usize(..tags.len())] }
    }

    fn whole(&self) -> Bracket {
        (0, self.words.len(), self.tag)
    }

    /// Each bracket in a bracketing of its own.
    fn written(&self) -> String {
        let one = |&(start, end, tag): &Bracket| {
            let parts = [&self.words[..start], &self.words[start..end], &self.words[end..]];
            let [before, inside, after] = parts.map(|words| words.join(" "));
            format!("{before} ({inside}){tag} {after}")
        };
        self.brackets.iter().chain([&self.whole()]).map(one).collect::<Vec<_>>().join(" || ")
    }
}

/// Few words and tags, so that rules recur and collide.
fn random_pairs(rng: &mut Rng, most: usize) -> Vec<[Side; 2]> {
    let (words, tags) = (rng.usize(1..=4), &["X", "n"][..rng.usize(1..=2)]);
    let vocabularies = [&["a", "b", "c", "d"][..words], &["w", "x", "y", "a"][..words]];
    (0..rng.usize(1..=most))
        .map(|_| vocabularies.map(|words| Side::random(rng, words, tags)))
        .collect()
}

fn text(pairs: &[[Side; 2]]) -> BracketedText {
    let mut text = BracketedText::default();
    for [source, target] in pairs {
        text.add(&format!("{} ||| {}", source.written(), target.written())).unwrap();
    }
    text
}

fn random_settings(rng: &mut Rng) -> Settings {
    let mut settings = Settings::default();
    settings.best = rng.usize(1..6);
    settings.max_length_difference = rng.bool().then(|| rng.u32(..3));
    settings.length_weight = [1.0, 0.5][rng.usize(..2)];
    settings.max_reductions = rng.bool().then(|| rng.usize(..4));
    settings.allows_ambiguity = rng.bool();
    settings
}

fn runner(threads: usize) -> Runner {
    let mut runner = Runner::default();
    runner.threads = threads;
    runner
}
