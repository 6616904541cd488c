//! Where a place between two source words is in the target.

use crate::Sentence;
use crate::sentence::{SOURCE, TARGET};

/// The target words before the gap that the fewest links cross, if `before` source words are before
/// its counterpart. The nearer a link's word is to that, the more it counts.
pub(crate) fn gap(sentence: &Sentence, before: usize) -> usize {
    /// Among equals, the gap that is as far through the sentence wins.
    const PULL: f32 = 1e-4;
    let [sources, targets] = sentence.words.each_ref().map(Vec::len);
    // How the crossing changes as the gap moves past each target word.
    let mut steps = vec![0.0; targets];
    for (source, target, probability) in sentence.all_links() {
        let distance = source as f32 + 0.5 - before as f32;
        steps[target] += probability * probability / (distance * distance.abs());
    }
    let expected = (before * targets) as f32 / sources.max(1) as f32;
    let (mut crossing, mut best) = (0.0, (PULL * expected, 0));
    for (passed, step) in (1..).zip(steps) {
        crossing += step;
        let cost = crossing + PULL * (passed as f32 - expected).abs();
        if cost < best.0 {
            best = (cost, passed);
        }
    }
    best.1
}

/// The byte of the target that stands for the byte `at` of the source.
pub(crate) fn place(sentence: &Sentence, at: usize) -> usize {
    let [sources, targets] = &sentence.words;
    let (source, target) = (sentence.text(SOURCE), sentence.text(TARGET));
    let before = sources.partition_point(|word| word.start < at);
    if before == 0 {
        return 0;
    }
    let last = &sources[before - 1];
    if at < last.end {
        // Inside a word, there is a true place only if the target has the very same word.
        let mut linked = sentence.links_of(&(before - 1..before)).map(|link| link.1);
        let word = sentence.word(SOURCE, before - 1);
        if let Some(same) = linked.find(|&index| sentence.word(TARGET, index) == word) {
            return targets[same].start + at - last.start;
        }
    }
    if before == sources.len() {
        return target.len();
    }
    let passed = gap(sentence, before);
    let start = passed.checked_sub(1).map_or(0, |index| targets[index].end);
    let end = targets.get(passed).map_or(target.len(), |word| word.start);
    let follows_space = source[..at].ends_with(char::is_whitespace);
    if !follows_space {
        start
    } else if source[at..].starts_with(' ') && target[start..end].starts_with("  ") {
        // The translation has kept the spaces on both sides of a placeholder.
        start + 1
    } else {
        end
    }
}
