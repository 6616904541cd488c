//! A batch of numbers in; its pairs out.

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
    /// What the job has kept beside the words, if anything.
    pub note: &'a [u8],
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
    /// Visits the pairs of a batch with the `wanted` indices, which must rise. Passing over the
    /// others costs little.
    #[inline]
    pub fn for_each<E>(
        &mut self,
        mut batch: &[u8],
        wanted: impl Iterator<Item = u32>,
        tree_side: Option<Side>,
        mut visit: impl FnMut(CodedPair<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let [mut lengths, source, target, labels, links, nodes] =
            [(); 6].map(|()| Packed::take(&mut batch));
        let mut lines = (!batch.is_empty()).then(|| Packed::take(&mut batch));
        let [mut texts, mut notes] = [(); 2].map(|()| Strings::take(&mut batch));
        let mut arrays = [source, target, labels, links, nodes];
        let mut next = 0;
        for index in wanted {
            let passed = index - std::mem::replace(&mut next, index + 1);
            if passed > 0 {
                let counts = numbers_in(lengths.take_sums(passed));
                arrays.iter_mut().zip(counts).for_each(|(array, count)| _ = array.skip(count));
                lines.iter_mut().for_each(|lines| _ = lines.skip(2 * passed));
                texts.next(2 * passed);
                notes.next(passed);
            }
            let own @ [source_len, target_len, ..] = lengths.take_sums::<LENGTHS_PER_PAIR>(1);
            let counts @ [.., link_numbers, node_numbers] = numbers_in(own);
            let line = lines.as_mut().map_or(0, |lines| {
                let [high, low] = lines.take_sums(1);
                u64::from(high) << 32 | u64::from(low)
            });
            let text = [(); 2].map(|()| texts.next(1));
            let text = text.iter().any(|side| !side.is_empty()).then_some(text);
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
                note: notes.next(1),
                structure: Structure { alignment: &self.alignment, syntax },
            })?;
        }
        Ok(())
    }
}

/// Strings of bytes that a batch may lack. Then all of them are empty.
struct Strings<'a>(Option<(Packed<'a>, &'a [u8])>);

impl<'a> Strings<'a> {
    fn take(batch: &mut &'a [u8]) -> Strings<'a> {
        Strings((!batch.is_empty()).then(|| {
            let lengths = Packed::take(batch);
            (lengths, batch.split_off(..lengths.sum() as usize).unwrap_or_default())
        }))
    }

    /// The bytes of the next `count` strings.
    #[inline]
    fn next(&mut self, count: u32) -> &'a [u8] {
        let Some((lengths, bytes)) = &mut self.0 else { return &[] };
        bytes.split_off(..lengths.take_sums::<1>(count)[0] as usize).unwrap_or_default()
    }
}

/// How many numbers of each further array belong to pairs with these lengths.
#[inline]
fn numbers_in([source, target, links, nodes]: [u32; LENGTHS_PER_PAIR]) -> [u32; 5] {
    [source, target, nodes, NUMBERS_PER_LINK * links, NUMBERS_PER_NODE * nodes]
}
