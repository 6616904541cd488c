//! The pass over an encoded corpus that GHKM's glue grammar and unknown-word labels need.

use rulemill_encoded::BatchDecoder;
use rulemill_extractor::{Kind, TreeLabels};

use crate::{EncodedCorpus, Error, Runner};

/// Only GHKM has labels.
pub(super) fn count(
    kind: Kind,
    corpus: &EncodedCorpus,
    runner: &Runner,
) -> Result<TreeLabels, Error> {
    let (Kind::Ghkm(options), Some(side)) = (kind, corpus.tree_side) else {
        return Ok(TreeLabels::default());
    };
    let (mut labels, mut decoder) = (TreeLabels::new(options.allow_unary), BatchDecoder::default());
    corpus.batches().read(0..corpus.tally.pairs, |batch, pairs| {
        decoder.for_each(batch, pairs, Some(side), |pair| {
            let [.., node_labels] = pair.ids;
            labels.add(pair.structure, &pair.ids[side as usize], node_labels);
            runner.check_cancelled()
        })
    })?;
    Ok(labels)
}
