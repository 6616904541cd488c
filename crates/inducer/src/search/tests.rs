//! The search against a list of all sets of reductions.

use super::*;

fn random_reductions(rng: &mut fastrand::Rng) -> Vec<Reduction> {
    let [sources, targets] = [(); 2].map(|()| {
        let span = |_| {
            let start = rng.u32(..7);
            (start, start + [1, 1, 1, 2, 2, 4][rng.usize(..6)])
        };
        let mut spans: Vec<_> = (0..6).map(span).collect();
        spans.sort_unstable();
        spans.dedup();
        spans
    });
    // Few distinct scores make many ties.
    let (highest, density) = ([1, 3, 1000][rng.usize(..3)], rng.u8(1..=4));
    let mut reductions = Vec::new();
    for source in sources {
        for &target in &targets {
            if rng.u8(..4) < density {
                let spans = [source, target].map(|(start, end)| Span::new(start, end));
                reductions.push(Reduction { cell: [0, 0], spans, score: rng.i128(1..=highest) });
            }
        }
    }
    reductions
}

fn enumerate(reductions: &[Reduction], most: usize) -> Vec<Vec<usize>> {
    let are_apart = |a: usize, b: usize| {
        (0..2).all(|side| {
            let (a, b) = (reductions[a].spans[side], reductions[b].spans[side]);
            (a.start..a.end).all(|word| !(b.start..b.end).contains(&word))
        })
    };
    let mut sets: Vec<Vec<usize>> = vec![Vec::new()];
    for next in 0..reductions.len() {
        let fitting = sets.iter().filter(|set| set.iter().all(|&other| are_apart(next, other)));
        sets.extend(fitting.map(|set| [set, &[next][..]].concat()).collect::<Vec<_>>());
    }
    sets.retain(|set| (1..=most).contains(&set.len()));
    sets.sort_by_cached_key(|set| {
        let score: Score = set.iter().map(|&number| reductions[number].score).sum();
        (-score, [set, &[usize::MAX][..]].concat())
    });
    sets
}

fn found(search: &Search) -> Vec<Vec<usize>> {
    search.found().map(Iterator::collect).collect()
}

#[test]
fn best_first_search_equals_full_enumeration() {
    let (mut rng, mut search) = (fastrand::Rng::with_seed(1), Search::default());
    for _ in 0..1500 {
        let reductions = random_reductions(&mut rng);
        let (best, most) = ([1, 4, 100][rng.usize(..3)], [0, 1, 2, 3, usize::MAX][rng.usize(..5)]);
        let mut expected = enumerate(&reductions, most);
        expected.truncate(best);
        // Estimates that follow every point, some and none.
        for effort in [EFFORT, Effort { exact: 0, rough: 100 }, Effort { exact: 0, rough: 0 }] {
            assert!(search.run_within(&reductions, best, most, effort, usize::MAX));
            assert_eq!(found(&search), expected, "{reductions:?}");
        }
    }
}

#[test]
fn a_search_that_runs_out_of_states_gives_valid_sets_in_order() {
    let (mut rng, mut search, mut cut) = (fastrand::Rng::with_seed(2), Search::default(), 0);
    for _ in 0..500 {
        let (reductions, most) = (random_reductions(&mut rng), rng.usize(1..5));
        let all = enumerate(&reductions, most);
        cut +=
            usize::from(!search.run_within(&reductions, 4, most, Effort { exact: 0, rough: 0 }, 5));
        let rank = |set: &Vec<usize>| all.iter().position(|other| other == set).unwrap();
        let ranks: Vec<usize> = found(&search).iter().map(rank).collect();
        assert!(ranks.is_sorted_by(|a, b| a < b) && ranks.is_empty() == all.is_empty());
    }
    assert!(cut > 200, "{cut}");
}

#[test]
fn ten_equal_brackets_a_side_open_few_states() {
    let word = |at: u32| Span::new(at, at + 1);
    let reduction =
        |at: u32| Reduction { cell: [0, 0], spans: [word(at / 10), word(at % 10)], score: 1 };
    let mut search = Search::default();
    assert!(search.run(&(0..100).map(reduction).collect::<Vec<_>>(), 4, usize::MAX));
    assert_eq!(found(&search)[0], [0, 11, 22, 33, 44, 55, 66, 77, 88, 99]);
    assert!(search.open.len() < 100, "{}", search.open.len());
}
