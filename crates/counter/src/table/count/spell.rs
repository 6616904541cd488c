//! Batches of numbers in; one record for each occurrence of a rule out.

use std::marker::PhantomData;
use std::ops::Range;

use rulemill_bitext::{Item, Layout, Link, Rule, Side, Symbol};
use rulemill_extractor::{Extractor, Kind, Orienter, Outcome};

use super::inlined;
use super::small::SmallSpeller;
use crate::batch::{BatchDecoder, CodedPair};
use crate::table::Code;
use crate::table::bytes::{PADDING, SHORT, append};
use crate::table::record::links::Packing;
use crate::table::record::{KeyBuffer, Payload, Record};
use crate::varint;

/// Records are passed on in runs of about this size. By then the processor has finished writing
/// them, and they are still in its nearest cache.
const RUN_BYTES: usize = 8 << 10;

/// Some records, followed by [`PADDING`].
pub(in crate::table) struct Records<'a, P>(&'a [u8], PhantomData<P>);

impl<'a, P: Payload> Iterator for Records<'a, P> {
    type Item = Record<'a, P>;

    #[inline(always)]
    fn next(&mut self) -> Option<Record<'a, P>> {
        if self.0.len() > PADDING { Some(Record::take(&mut self.0)) } else { None }
    }
}

type Visit<'a, P, E> = dyn FnMut(Records<'_, P>) -> Result<(), E> + 'a;

#[derive(Debug)]
pub(in crate::table) struct Occurrences<'a> {
    decoder: BatchDecoder,
    extractor: Extractor,
    orienter: Option<Orienter>,
    speller: Speller<'a>,
    run: Vec<u8>,
    /// The pairs that had too many attachments.
    pub capped: u64,
}

impl<'a> Occurrences<'a> {
    pub fn new(code: &'a Code) -> Occurrences<'a> {
        let (small, layout, words, key, links) = Default::default();
        Occurrences {
            decoder: BatchDecoder::default(),
            extractor: Extractor::new(code.kind),
            orienter: match (code.reordering, &code.kind) {
                (Some(model), Kind::Phrase(options)) => Some(Orienter::new(model, options)),
                _ => None,
            },
            speller: Speller { code, small, layout, is_laid_out: false, words, key, links },
            run: Vec::new(),
            capped: 0,
        }
    }

    /// Visits the rules of the pairs of `batch` whose index is in `pairs`.
    pub fn for_each<P: Payload, E>(
        &mut self,
        batch: &[u8],
        pairs: Range<u32>,
        visit: &mut Visit<'_, P, E>,
    ) -> Result<(), E> {
        let Occurrences { decoder, extractor, orienter, speller, run, capped } = self;
        let code = speller.code;
        let mut pass_on = |run: &mut Vec<u8>| {
            run.extend_from_slice(&[0; PADDING]);
            let outcome = visit(Records(run, PhantomData));
            run.clear();
            outcome
        };
        run.clear();
        decoder.for_each(batch, pairs, code.tree_side, |pair| {
            speller.start_pair(&pair);
            orienter.iter_mut().for_each(|orienter| orienter.start_pair(pair.structure.alignment));
            let mut result = Ok(());
            let outcome = extractor.extract(pair.structure, |rule| {
                if result.is_err() {
                    return;
                }
                speller.spell(&pair, rule, run);
                let orient =
                    || orienter.as_ref().map_or([0; 2], |orienter| orienter.orient(&rule.whole));
                P::of_occurrence(code.share(rule.shared_by), orient).put(run);
                if run.len() >= RUN_BYTES {
                    result = pass_on(run);
                }
            });
            *capped += u64::from(outcome == Outcome::Capped);
            result
        })?;
        pass_on(run)
    }
}

#[derive(Debug)]
struct Speller<'a> {
    code: &'a Code,
    small: SmallSpeller,
    layout: Layout,
    /// Whether `layout` knows the current pair. Many pairs have small rules only.
    is_laid_out: bool,
    /// Each sentence as symbols, so that a run of terminals is one copy.
    words: [Vec<u8>; 2],
    key: KeyBuffer,
    links: Vec<Link>,
}

impl Speller<'_> {
    fn start_pair(&mut self, pair: &CodedPair<'_>) {
        self.is_laid_out = false;
        self.small.start_pair(pair.structure.alignment, self.code);
        for (words, side) in self.words.iter_mut().zip(Side::BOTH) {
            words.clear();
            self.code.put_words(side, &pair.ids[side as usize], words);
            words.extend_from_slice(&[0; PADDING]);
        }
    }

    /// Appends the head and the key of the rule's record.
    #[inline(always)]
    fn spell(&mut self, pair: &CodedPair<'_>, rule: &Rule<'_>, bytes: &mut Vec<u8>) {
        if !self.small.spell(self.code, pair, &self.words, rule, bytes) {
            self.spell_any(pair, rule, bytes);
        }
    }

    #[inline(never)]
    fn spell_any(&mut self, pair: &CodedPair<'_>, rule: &Rule<'_>, bytes: &mut Vec<u8>) {
        if !std::mem::replace(&mut self.is_laid_out, true) {
            self.layout.start_pair(pair.structure.alignment);
        }
        self.layout.start_rule(rule);
        self.key.clear();
        let longer = self.spell_side(pair, rule, Side::Source);
        let longer = self.spell_side(pair, rule, Side::Target).max(longer);
        let Speller { code, layout, key, links, .. } = self;
        for nth in 0..rule.gaps.len() {
            varint::put(&mut key.bytes, layout.gap_order(Side::Target, nth).into());
        }
        key.end_part();
        links.clear();
        layout.links(
            rule,
            pair.structure.alignment,
            #[inline(always)]
            |link| links.push(link),
        );
        Packing::for_symbols(code.symbols_in(longer)).put(links, code, &mut key.bytes);
        key.end_part();
        key.key().put(bytes);
    }

    /// Gives the side's length.
    #[inline(always)]
    fn spell_side(&mut self, pair: &CodedPair<'_>, rule: &Rule<'_>, side: Side) -> usize {
        let Speller { code, layout, words, key, .. } = self;
        let (start, bytes) = (key.bytes.len(), &mut key.bytes);
        let mut put = inlined(
            #[inline(always)]
            |item: Item| match item {
                Item::Words(span) => {
                    let run = &words[side as usize][span.start as usize * code.width..];
                    append::<SHORT>(bytes, run, span.len() as usize * code.width);
                }
                Item::Gap(index) => {
                    let label = code.label(pair, rule.gaps[index as usize].node);
                    code.put(side, Symbol::Gap(label), bytes)
                }
                Item::Open(node) => code.put(side, Symbol::Open(code.label(pair, node)), bytes),
                Item::Close => code.put(side, Symbol::Close, bytes),
            },
        );
        match pair.structure.syntax {
            Some(syntax) if code.keeps_fragments && syntax.side == side => {
                layout.walk_fragment(rule, syntax, &mut put as &mut dyn FnMut(Item))
            }
            _ => layout.walk(rule, side, put),
        }
        append::<4>(bytes, &code.end_of(side, pair, rule.whole.node), code.width);
        let length = bytes.len() - start;
        key.end_part();
        length
    }
}
