//! Batches of numbers in; one record for each occurrence of a rule out.

use std::ops::Range;

use rulemill_bitext::{Item, Layout, Link, Rule, Side, Symbol};
use rulemill_extractor::{Extractor, Kind, Orienter, Outcome};

use super::small::{KEY_BYTES, SmallSpeller};
use crate::table::bytes::{PADDING, SHORT, append};
use crate::table::record::links::Packing;
use crate::table::record::{Key, KeyBuffer, Payload, Record};
use crate::table::{Code, inlined};
use crate::varint;
use rulemill_encoded::{BatchDecoder, CodedPair};

/// Records are passed on in runs of about this size. By then the processor has finished writing
/// them, and they are still in its nearest cache.
const RUN_BYTES: usize = 8 << 10;

/// The records of some occurrences.
#[derive(Debug)]
pub(in crate::table) struct Run<P> {
    /// After the first `length`, there is room for a small key.
    keys: Vec<u8>,
    length: usize,
    /// Where each key starts, and its payload.
    payloads: Vec<(usize, P)>,
}

impl<P: Payload> Run<P> {
    #[inline(always)]
    pub fn records(&self) -> impl Iterator<Item = Record<'_, P>> {
        let keys = &self.keys[..];
        self.payloads
            .iter()
            .map(move |&(start, value)| Record { key: Key::peek(&keys[start..]), value })
    }

    fn pass_on<E>(&mut self, visit: &mut Visit<'_, P, E>) -> Result<(), E> {
        let outcome = visit(self);
        self.length = 0;
        self.payloads.clear();
        outcome
    }
}

type Visit<'a, P, E> = dyn FnMut(&Run<P>) -> Result<(), E> + 'a;

#[derive(Debug)]
pub(in crate::table) struct Occurrences<'a, P> {
    decoder: BatchDecoder,
    extractor: Extractor,
    orienter: Option<Orienter>,
    speller: Speller<'a>,
    run: Run<P>,
    /// The pairs that had too many attachments.
    pub capped: u64,
}

impl<'a, P: Payload> Occurrences<'a, P> {
    pub fn new(code: &'a Code) -> Occurrences<'a, P> {
        let (small, layout, words, key, links) = Default::default();
        Occurrences {
            decoder: BatchDecoder::default(),
            extractor: Extractor::new(code.kind),
            orienter: match (code.reordering, &code.kind) {
                (Some(model), Kind::Phrase(options)) => Some(Orienter::new(model, options)),
                _ => None,
            },
            speller: Speller { code, small, layout, is_laid_out: false, words, key, links },
            run: Run { keys: vec![0; RUN_BYTES + KEY_BYTES], length: 0, payloads: Vec::new() },
            capped: 0,
        }
    }

    /// Visits the rules of the pairs of `batch` whose index is in `pairs`.
    pub fn for_each<E>(
        &mut self,
        batch: &[u8],
        pairs: Range<u32>,
        visit: &mut Visit<'_, P, E>,
    ) -> Result<(), E> {
        let Occurrences { decoder, extractor, orienter, speller, run, capped } = self;
        let code = speller.code;
        decoder.for_each(batch, pairs, code.tree_side, |pair| {
            // Such a pair has no rule, and it may be one that was too long to align.
            if pair.structure.alignment.links().is_empty() {
                return Ok(());
            }
            speller.start_pair(&pair);
            orienter.iter_mut().for_each(|orienter| orienter.start_pair(pair.structure.alignment));
            let mut result = Ok(());
            let outcome = extractor.extract(pair.structure, |rule| {
                if result.is_err() {
                    return;
                }
                let orient =
                    || orienter.as_ref().map_or([0; 2], |orienter| orienter.orient(&rule.whole));
                run.payloads
                    .push((run.length, P::of_occurrence(code.share(rule.shared_by), orient)));
                run.length += speller.spell(&pair, rule, &mut run.keys, run.length);
                if run.length >= RUN_BYTES {
                    result = run.pass_on(visit);
                }
            });
            *capped += u64::from(outcome == Outcome::Capped);
            result
        })?;
        run.pass_on(visit)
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

    /// Writes the head and the key of the rule's record from `start`, and gives their length.
    #[inline(always)]
    fn spell(
        &mut self,
        pair: &CodedPair<'_>,
        rule: &Rule<'_>,
        keys: &mut Vec<u8>,
        start: usize,
    ) -> usize {
        let room = keys[start..].first_chunk_mut();
        match room.and_then(|room| self.small.spell(self.code, pair, &self.words, rule, room)) {
            Some(length) => length,
            None => self.spell_any(pair, rule, keys, start),
        }
    }

    #[inline(never)]
    fn spell_any(
        &mut self,
        pair: &CodedPair<'_>,
        rule: &Rule<'_>,
        keys: &mut Vec<u8>,
        start: usize,
    ) -> usize {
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
        let stored = key.key().stored().exact();
        keys.resize(keys.len().max(start + stored.len() + KEY_BYTES), 0);
        keys[start..][..stored.len()].copy_from_slice(stored);
        stored.len()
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
