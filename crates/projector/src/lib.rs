//! Carries labelled spans and tags from a sentence to its translation. No files, no threads.
//!
//! A format turns a record into an [`Annotated`] pair of plain texts with spans. With its words and
//! links that is a [`Sentence`]. [`project`] takes a block of those: it scores the stretches of the
//! target that each span might go to, and chooses for all spans of a sentence together.
//!
//! ```
//! use rulemill_bitext::Link;
//! use rulemill_projector::{Annotated, AnnotationFormat, Sentence, project};
//!
//! let annotated = Annotated::read(AnnotationFormat::Markup, "a <b>red</b> car", "un coche rojo");
//! let links = [(0, 0), (1, 2), (2, 1)].map(|(source, target)| Link { source, target });
//! let sentence = Sentence::of_tokens(annotated, &links).unwrap();
//! let outcomes = project(std::slice::from_ref(&sentence)).remove(0);
//! let text = sentence.annotated.write(&outcomes, Default::default(), |json| json.to_string());
//! assert_eq!(text, "un coche <b>rojo</b>");
//! ```

mod candidates;
mod choice;
mod evidence;
mod formats;
mod point;
mod sentence;
mod text;

use std::ops::Range;

use crate::candidates::{Options, Scorer};
use crate::evidence::Evidence;
pub use crate::formats::{
    Annotated, AnnotationFormat, Block, Fault, Scheme, SchemeCounts, Span, block_kind,
};
pub use crate::sentence::Sentence;

/// What was amiss with a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// None of its words has a link.
    Unlinked,
    /// Its words' translations lie apart, or among those of other words.
    Torn,
    /// Another span has the words that suit it best.
    Conflict,
}

/// What became of a span.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// Its bytes in the target, or `None` if it is left out. A tag is never left out: at worst it
    /// encloses nothing.
    pub bytes: Option<Range<usize>>,
    /// From 0 to 1.
    pub confidence: f32,
    /// What was amiss.
    pub trouble: Option<Trouble>,
}

/// An outcome for each span of each sentence. The sentences are evidence for each other, so a block
/// should have some hundreds.
pub fn project(block: &[Sentence]) -> Vec<Vec<Outcome>> {
    let evidence = Evidence::of(block);
    let of_sentence = |(index, sentence): (usize, &Sentence)| {
        let spans = &sentence.annotated.spans;
        if spans.is_empty() {
            return Vec::new();
        }
        let scorer = Scorer::new(sentence, evidence.about(index));
        let options: Vec<Options> = (0..spans.len()).map(|span| scorer.options(span)).collect();
        let keeps_all = sentence.annotated.format() == AnnotationFormat::Markup;
        let chosen = choice::choose(&options, keeps_all);
        let outcome = |((span, options), chosen): ((&Span, &Options), _)| {
            let mut outcome = scorer.outcome(options, chosen);
            if keeps_all && outcome.bytes.is_none() {
                let at = point::place(sentence, span.bytes.start);
                outcome.bytes = Some(at..at);
            }
            outcome
        };
        spans.iter().zip(&options).zip(chosen).map(outcome).collect()
    };
    block.iter().enumerate().map(of_sentence).collect()
}
