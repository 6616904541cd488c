//! A batch of numbers in; its pairs out.

use std::ops::Range;

use rulemill_bitext::{
    Alignment, Constituent, Link, ParseTree, Sentence, Side, Span, Structure, Syntax,
};

use super::packed::Packed;
use super::{LENGTHS_PER_PAIR, NUMBERS_PER_LINK, NUMBERS_PER_NODE};

/// A pair whose words are numbers.
pub struct CodedPair<'a> {
    /// The pair's number in the corpus, from 1, or 0 if its batch does not tell.
    pub line: u64,
    /// Source words, target words and labels, by their numbers in the lexicon.
    pub ids: &'a [Vec<u32>; 3],
    /// The source and the target, if the pair was kept as text. Then `ids` has only its labels.
    pub text: Option<[Sentence<'a>; 2]>,
    /// The links and the parse tree.
    pub structure: Structure<'a>,
}

/// Decodes batches on one thread.
#[derive(Debug, Default)]
pub struct BatchDecoder {
    numbers: Vec<u32>,
    ids: [Vec<u32>; 3],
    alignment: Alignment,
    tree: ParseTree,
}

impl BatchDecoder {
    /// Visits the pairs of a batch whose index is in `wanted`.
    #[inline]
    pub fn for_each<E>(
        &mut self,
        mut batch: &[u8],
        wanted: Range<u32>,
        tree_side: Option<Side>,
        mut visit: impl FnMut(CodedPair<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let [mut lengths, source, target, labels, links, nodes] =
            [(); 6].map(|()| Packed::take(&mut batch));
        let mut lines = (!batch.is_empty()).then(|| Packed::take(&mut batch));
        let mut text_lengths = (!batch.is_empty()).then(|| Packed::take(&mut batch));
        let mut arrays = [source, target, labels, links, nodes];
        for index in 0..wanted.end {
            if lengths.is_empty() {
                break;
            }
            lengths.read(LENGTHS_PER_PAIR as u32, &mut self.numbers);
            let [source_len, target_len, link_count, node_count] =
                [0, 1, 2, 3].map(|field| self.numbers[field]);
            let (link_numbers, node_numbers) =
                (NUMBERS_PER_LINK * link_count, NUMBERS_PER_NODE * node_count);
            let counts = [source_len, target_len, node_count, link_numbers, node_numbers];
            let line = lines.as_mut().map_or(0, |lines| {
                lines.read(2, &mut self.numbers);
                u64::from(self.numbers[0]) << 32 | u64::from(self.numbers[1])
            });
            let text = text_lengths.as_mut().and_then(|lengths| {
                lengths.read(2, &mut self.numbers);
                let text = [0, 1]
                    .map(|side| batch.split_off(..self.numbers[side] as usize).unwrap_or_default());
                text.iter().any(|side| !side.is_empty()).then_some(text)
            });
            if index < wanted.start {
                arrays.iter_mut().zip(counts).for_each(|(array, count)| _ = array.skip(count));
                continue;
            }
            for (field, ids) in self.ids.iter_mut().enumerate() {
                arrays[field].read(counts[field], ids);
            }
            let text = text.map(|text| {
                text.map(|side| Sentence::new(str::from_utf8(side).unwrap_or_default()))
            });
            let [source_len, target_len] =
                text.map_or([source_len, target_len], |text| text.map(|side| side.len()));
            let [.., links, nodes] = &mut arrays;
            links.read(link_numbers, &mut self.numbers);
            let links =
                self.numbers.as_chunks().0.iter().map(|&[source, target]| Link { source, target });
            let outcome = self.alignment.assign(source_len, target_len, links);
            debug_assert!(outcome.is_ok(), "only good pairs are encoded");
            nodes.read(node_numbers, &mut self.numbers);
            self.tree.nodes.clear();
            let nodes = self.numbers.as_chunks().0.iter();
            self.tree.nodes.extend(
                nodes.map(|&[start, end, after]| Constituent {
                    words: Span::new(start, end),
                    after,
                }),
            );
            let syntax = tree_side.map(|side| Syntax { side, tree: &self.tree });
            visit(CodedPair {
                line,
                ids: &self.ids,
                text,
                structure: Structure { alignment: &self.alignment, syntax },
            })?;
        }
        Ok(())
    }
}
