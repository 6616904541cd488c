use fastrand::Rng;

use super::*;

/// What the finder makes of a corpus whose source line `n` translates target line `partner(n)`.
fn find(rng: &mut Rng, lines: usize, partner: impl Fn(usize) -> Option<usize>) -> Vec<Stretch> {
    let sentence = |rng: &mut Rng| 20.0 * 10_f64.powf(rng.f64());
    let targets = Vec::from_iter((0..lines).map(|_| sentence(rng)));
    let mut finder = StretchFinder::default();
    for line in 0..lines {
        // Some pairs are noise, and some are bad.
        let own = partner(line).filter(|&own| own < lines && rng.u8(..20) > 0);
        let source = own.map_or(sentence(rng), |own| targets[own]) * (1.0 + 0.6 * rng.f64());
        let bytes = [source as usize, targets[line] as usize];
        let score = Some(if own == Some(line) { 1.5 } else { -1.0 } + 2.0 * rng.f32());
        if rng.u8(..50) > 0 {
            finder.add(&PairFacts { line: line as u64 + 1, bytes, words: [9, 9], score });
        }
    }
    finder.finish()
}

#[track_caller]
fn check(found: &[Stretch], planted: &[(Range<usize>, Option<i32>)]) {
    let is_near = |line: u64, index: usize| line.abs_diff(index as u64 + 1) <= 50;
    let matches = |(found, (lines, shift)): (&Stretch, &(Range<usize>, _))| {
        found.shift == *shift
            && is_near(found.lines.start, lines.start)
            && is_near(found.lines.end, lines.end)
    };
    let is_right = found.len() == planted.len() && found.iter().zip(planted).all(matches);
    assert!(is_right, "{found:?} for {planted:?}");
}

#[test]
fn a_planted_stretch_is_found_with_its_shift() {
    let mut rng = Rng::with_seed(23);
    for round in 0..120 {
        let lines = if round % 8 == 0 { 2 * SECTION_LINES } else { 3000 };
        let start = match round % 16 {
            0 => SECTION_LINES - rng.usize(..400),
            _ => rng.usize(..lines - 1000),
        };
        let shift = [None, Some(1), Some(-1), Some(3), Some(-17)][rng.usize(..5)];
        let stretch = start..if shift.is_some() && rng.bool() { lines } else { start + 400 };
        let partner = |line: usize| match stretch.contains(&line) {
            true => line.checked_add_signed(shift? as isize).filter(|own| stretch.contains(own)),
            false => Some(line),
        };
        check(&find(&mut rng, lines, partner), &[(stretch.clone(), shift)]);
    }
}

#[test]
fn shifts_add_up_and_may_be_large() {
    let partner = |line| match line {
        0..1000 => Some(line),
        1000..3000 => Some(line + 300),
        _ => Some(line + 302),
    };
    let found = find(&mut Rng::with_seed(1), 6000, partner);
    check(&found, &[(1000..3300, Some(300)), (3300..6000, Some(302))]);
}

#[test]
fn a_corpus_of_unrelated_pairs_is_one_stretch() {
    check(&find(&mut Rng::with_seed(2), 40_000, |_| None), &[(0..40_000, None)]);
}

#[test]
fn sound_corpora_have_no_stretch() {
    let mut rng = Rng::with_seed(3);
    for lines in (0..300).chain([1000, SECTION_LINES, SECTION_LINES + 1, 200_000]) {
        check(&find(&mut rng, lines, Some), &[]);
    }
}

#[test]
fn word_lists_sorted_files_and_blank_lines_are_no_stretch() {
    let mut rng = Rng::with_seed(4);
    let mut finders: [StretchFinder; 3] = Default::default();
    for line in 1..5000 {
        let (sorted, any) = (20 + line as usize / 20, rng.usize(20..200));
        let score = Some(line as f32 / 2000.0 - 0.5);
        let pairs = [
            (line, [rng.usize(2..12), rng.usize(2..12)], 1),
            (line, [sorted, sorted + rng.usize(..sorted)], 9),
            (2 * line, [any, any + rng.usize(..any / 2)], 9),
        ];
        for (finder, (line, bytes, words)) in finders.iter_mut().zip(pairs) {
            finder.add(&PairFacts { line, bytes, words: [words; 2], score });
        }
    }
    finders.into_iter().for_each(|finder| check(&finder.finish(), &[]));
}
