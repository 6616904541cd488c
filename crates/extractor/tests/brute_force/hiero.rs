use rulemill_extractor::HieroOptions;

use super::*;

fn is_allowed(alignment: &Alignment, options: &HieroOptions, whole: Box2, gaps: &[Box2]) -> bool {
    let source_words = whole.0.len() - gaps.iter().map(|gap| gap.0.len()).sum::<u32>();
    let target_words = whole.1.len() - gaps.iter().map(|gap| gap.1.len()).sum::<u32>();
    let has_link = links_in(alignment, whole)
        .iter()
        .any(|link| gaps.iter().all(|gap| !has(gap.0, link.source)));
    source_words > 0
        && target_words > 0
        && source_words + gaps.len() as u32 <= options.max_symbols
        && (has_link || options.allow_unlinked)
        && gaps.iter().all(|gap| gap.0.len() >= options.min_gap)
        && (options.allow_adjacent || gaps.windows(2).all(|gaps| gaps[0].0.end < gaps[1].0.start))
}

#[test]
fn hiero_rules_are_all_found_once_with_their_shares() {
    let mut rng = fastrand::Rng::with_seed(2005);
    for round in 0..300 {
        let mut options = HieroOptions::default();
        if round % 3 > 0 {
            (options.max_span, options.max_symbols) = (rng.u32(2..=7), rng.u32(1..=6));
            (options.max_nonterminals, options.min_gap) = (rng.u32(..=3), rng.u32(1..=3));
            [options.allow_adjacent, options.allow_unlinked, options.whole_counts, options.tight] =
                [(); 4].map(|()| rng.bool());
        }
        let (n, m) = (rng.u32(1..=8), rng.u32(1..=7));
        let alignment = random_alignment(&mut rng, n, m);
        let phrases = phrase_pairs(&alignment, options.max_span, options.tight);
        let mut expected = Vec::new();
        for &whole in &phrases {
            let mut rules: Vec<Vec<Box2>> = (0..=options.max_nonterminals as usize)
                .flat_map(|rank| disjoint_choices(whole, &vec![phrases.clone(); rank]))
                .collect();
            rules.sort();
            rules.dedup();
            rules.retain(|gaps| is_allowed(&alignment, &options, whole, gaps));
            let shared_by = if options.whole_counts { 1 } else { rules.len() as u32 };
            expected.extend(rules.into_iter().map(|gaps| (whole, gaps, shared_by)));
        }
        assert_eq!(
            extract(Kind::Hiero(options), (&alignment).into()),
            expected,
            "{alignment:?} {options:?}"
        );
    }
}
