//! Batches of numbers in; one record for each occurrence of a rule out, target side first.

use std::ops::Range;

use rulemill_bitext::{Item, Layout, Rule, Side, Symbol};
use rulemill_extractor::{Extractor, Outcome};

use super::Code;
use super::record::{Record, RecordBuffer, append, put_link};
use crate::batch::{BatchDecoder, CodedPair};
use crate::lexicon::LABELS;
use crate::varint;

/// The label `X`.
const PLAIN: u32 = 0;
/// Most runs of terminals are shorter than this.
const RUN_BYTES: usize = 32;

#[derive(Debug)]
pub(super) struct Occurrences<'a> {
    decoder: BatchDecoder,
    extractor: Extractor,
    speller: Speller<'a>,
    /// The pairs that had too many attachments.
    pub capped: u64,
}

impl<'a> Occurrences<'a> {
    pub fn new(code: &'a Code) -> Occurrences<'a> {
        let speller = Speller {
            code,
            layout: Layout::default(),
            words: Default::default(),
            record: RecordBuffer::default(),
        };
        Occurrences {
            decoder: BatchDecoder::default(),
            extractor: Extractor::new(code.kind),
            speller,
            capped: 0,
        }
    }

    /// Visits the rules of the pairs of `batch` whose index is in `pairs`.
    #[inline]
    pub fn for_each<E>(
        &mut self,
        batch: &[u8],
        pairs: Range<u32>,
        mut visit: impl FnMut(Record<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Occurrences { decoder, extractor, speller, capped } = self;
        decoder.for_each(batch, pairs, speller.code.tree_side, |pair| {
            speller.start_pair(&pair);
            let mut result = Ok(());
            let outcome = extractor.extract(pair.structure, |rule| {
                if result.is_ok()
                    && let Err(error) = visit(speller.spell(&pair, rule))
                {
                    result = Err(error);
                }
            });
            *capped += u64::from(outcome == Outcome::Capped);
            result
        })
    }
}

#[derive(Debug)]
struct Speller<'a> {
    code: &'a Code,
    layout: Layout,
    /// Each sentence as symbols, so that a run of terminals is one copy.
    words: [Vec<u8>; 2],
    record: RecordBuffer,
}

impl Speller<'_> {
    fn start_pair(&mut self, pair: &CodedPair<'_>) {
        self.layout.start_pair(pair.structure.alignment);
        for (words, side) in self.words.iter_mut().zip(Side::BOTH) {
            words.clear();
            self.code.put_words(side, &pair.ids[side as usize], words);
            words.extend([0; RUN_BYTES]);
        }
    }

    fn spell(&mut self, pair: &CodedPair<'_>, rule: &Rule<'_>) -> Record<'_> {
        self.layout.start_rule(rule);
        self.record.bytes.clear();
        self.spell_side(pair, rule, Side::Target);
        self.record.end_part(0);
        self.spell_side(pair, rule, Side::Source);
        self.record.end_part(1);
        for nth in 0..rule.gaps.len() {
            varint::put(
                &mut self.record.bytes,
                u64::from(self.layout.gap_order(Side::Target, nth)),
            );
        }
        self.record.end_part(2);
        self.layout.links(
            rule,
            pair.structure.alignment,
            #[inline(always)]
            |link| put_link(&mut self.record.bytes, link),
        );
        self.record.end_part(3);
        let (one, shared_by) = (self.code.one, u64::from(rule.shared_by));
        self.record.count =
            if shared_by == 1 { one } else { ((one + shared_by / 2) / shared_by).max(1) };
        self.record.record()
    }

    #[inline(always)]
    fn spell_side(&mut self, pair: &CodedPair<'_>, rule: &Rule<'_>, side: Side) {
        let Speller { code, layout, words, record } = self;
        let label = |node: u32| {
            if code.tree_side.is_some() { pair.ids[LABELS][node as usize] } else { PLAIN }
        };
        let body = &mut record.bytes;
        let mut put = inlined(
            #[inline(always)]
            |item: Item| match item {
                Item::Words(span) => {
                    let run = &words[side as usize][span.start as usize * code.width..];
                    append::<RUN_BYTES>(body, run, span.len() as usize * code.width);
                }
                Item::Gap(index) => {
                    code.put(side, Symbol::Gap(label(rule.gaps[index as usize].node)), body)
                }
                Item::Open(node) => code.put(side, Symbol::Open(label(node)), body),
                Item::Close => code.put(side, Symbol::Close, body),
            },
        );
        match pair.structure.syntax {
            Some(syntax) if code.keeps_fragments && syntax.side == side => {
                layout.walk_fragment(rule, syntax, &mut put as &mut dyn FnMut(Item))
            }
            _ => layout.walk(rule, side, put),
        }
        let end = match code.kind.is_hierarchical() {
            true if code.tree_side == Some(side) => Symbol::Head(label(rule.whole.node)),
            true => Symbol::Head(PLAIN),
            false => Symbol::End,
        };
        code.put(side, end, body);
    }
}

/// Only lets a closure carry an attribute, which is not allowed in a `let`.
#[inline(always)]
fn inlined<F: FnMut(Item)>(closure: F) -> F {
    closure
}
