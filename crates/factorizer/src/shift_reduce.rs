//! The quadratic algorithm of section 3: after each word, try every start that is left.

use rulemill_bitext::{Alignment, LinkIndex, Side, Span};

use crate::builder::{AlignedWord, Builder, aligned_words};

pub(crate) fn factorize(alignment: &Alignment, index: &LinkIndex, builder: &mut Builder) {
    // The list X. Each start carries the target span of the words up to the next start.
    let mut starts: Vec<AlignedWord> = Vec::new();
    for word in aligned_words(alignment) {
        builder.shift(word.position, word.target);
        starts.push(word);
        let mut target = word.target;
        for x in (0..starts.len()).rev() {
            target = target.hull(starts[x].target);
            let source = Span::new(starts[x].position, word.position + 1);
            // Lemma 3.1: f(x, y) = 0.
            if index.within(Side::Target, target) == index.within(Side::Source, source) {
                builder.reduce(source.start);
                starts.truncate(x + 1);
                starts[x].target = target;
            }
        }
    }
}
