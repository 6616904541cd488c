//! Mutates small corpora of every format. Whatever comes of it, the reader must not panic, and every
//! pair that it gives must be sound. `FUZZ_ROUNDS` makes the search longer.

#[path = "fuzz/raw.rs"]
mod raw;

use rulemill_bitext::{Pair, Side};
use rulemill_reader::{Corpus, Files, Symmetrization};

const TEXTS: [&str; 2] = [
    "a é c\nd\n\nf g\n",
    "<s snum=1> a é c </s>\n<s snum=2>d</s>\n<s snum=3></s>\n<s snum=7>f g</s>\n",
];
const TREES: [&str; 3] = [
    "(ROOT (S (A a) (B (-NONE- *) (C é)) c))\n(D d)\n(())\n( (F f) (G g))\n",
    "(S\n  (A a)\n  (B é c))\n\n(D d)\n\n()\n\n(F\n  f g)\n",
    "<tree label=\"S\"> <tree label=\"A\"> a </tree> é c </tree>\n<tree label='D'>d</tree>\n\n<tree label=\"F\">\n f g</tree>\n",
];
const BITEXTS: [&str; 3] = [
    "a é ||| b c ||| 0-0 1-1\nd ||| e |||\n",
    "a é\tb c\t0-1 1p0\nd\te\n",
    "a ||| b\nc ||| d\ne ||| f\ng ||| h\n",
];
const LINKS: [&str; 3] = [
    "0-0 1-2:0.5 2p1\n0-0 NULL-0\n\n1-1-P 0-1\n",
    "1 1 1 S\n1 2 3 P 0.5\n2 0 1\n4 2 2\n",
    "# Sentence pair (1)\na é c\nNULL ({ 2 }) a ({ 1 }) é ({ }) c ({ 3 })\n# Sentence pair (2)\nd\nNULL ({ }) d ({ 1 })\n",
];
const MARKS: [&[u8]; 24] = [
    b"\n",
    b"\r",
    b" ",
    b"\t",
    b"|||",
    b" ||| ",
    b"(",
    b")",
    b"<",
    b">",
    b"\"",
    b"-",
    b"0",
    b"99999999999999999999",
    b"({",
    b"})",
    b"\xff\xfe",
    b"\xef\xbb\xbf",
    b"\xc2\xa0",
    b"\xe2",
    b"\0",
    b"\x1f\x8b",
    b"</tree>",
    b"(ROOT ",
];

fn mutate(rng: &mut fastrand::Rng, seeds: &[&str], marks: &[&[u8]]) -> Vec<u8> {
    let mut bytes = seeds[rng.usize(..seeds.len())].as_bytes().to_vec();
    for _ in 0..[0, 0, 1, 2, 6][rng.usize(..5)] {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + [0, 1, 3, 20, 500][rng.usize(..5)]);
        let replacement = match rng.u8(..4) {
            0 => Vec::new(),
            1 => bytes[rng.usize(..=start)..end].to_vec(),
            _ => marks[rng.usize(..marks.len())].to_vec(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

fn assert_sound(pair: &Pair<'_>) {
    let alignment = pair.structure.alignment;
    assert!(alignment.links().is_sorted_by(|a, b| a < b));
    for side in Side::BOTH {
        let words = pair.sentence(side).words().count() as u32;
        assert!(words == 0 || words == alignment.words(side));
        assert!(alignment.links().iter().all(|link| link.on(side) < alignment.words(side)));
    }
    if let Some(syntax) = pair.structure.syntax {
        let nodes = &syntax.tree.nodes;
        assert_eq!(
            (nodes.len(), nodes[0].after as usize),
            (pair.labels.words().count(), nodes.len())
        );
        assert_eq!(nodes[0].words.range(), 0..alignment.words(syntax.side) as usize);
        for (node, id) in nodes.iter().zip(0..) {
            assert!(
                !node.words.is_empty()
                    && syntax
                        .tree
                        .children(id)
                        .all(|child| node.words.contains(nodes[child as usize].words))
            );
        }
    }
}

#[test]
fn mutated_corpora_give_sound_pairs_or_errors() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(5000, |rounds| rounds.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let mut pairs = 0;
    for seed in 0..rounds {
        let mut rng = fastrand::Rng::with_seed(seed);
        let [shape, flags] = [rng.u8(..5), rng.u8(..) & rng.u8(..)];
        let mut file = |name: &str, seeds: &[&str]| {
            let path = folder.path().join(name);
            let _ = std::fs::remove_file(&path);
            std::fs::write(&path, mutate(&mut rng, seeds, &MARKS)).unwrap();
            Some(path)
        };
        let mut files = Files::default();
        match shape {
            0 => (files.source, files.target) = (file("source", &TEXTS), file("target", &TEXTS)),
            1 => {
                (files.source, files.target, files.trees) =
                    (file("source", &TEXTS), file("target", &TREES), Some(Side::Target))
            }
            2 | 3 => files.bitext = file("bitext", &BITEXTS),
            _ => {}
        }
        let flag = |bit: u8| flags >> bit & 1 == 1;
        files.align = file("align", &LINKS).filter(|_| shape != 2);
        files.reverse_align = file("reverse", &LINKS).filter(|_| flag(0));
        let mut corpus = Corpus::from(files);
        let options = &mut corpus.options;
        options.symmetrize = flag(0).then_some(Symmetrization::GrowDiagFinalAnd);
        options.encoding = flag(1).then(|| "shift_jis".into());
        [
            options.one_based,
            options.sure_only,
            options.swap_links,
            options.swap_sides,
            options.split_unicode,
        ] = [2, 3, 4, 5, 6].map(flag);
        options.max_bad = if flag(7) { 0.1 } else { 1.0 };
        let outcome = std::panic::catch_unwind(|| {
            corpus.for_each(assert_sound).map_or(0, |tally| tally.pairs)
        });
        pairs += outcome.unwrap_or_else(|_| panic!("seed {seed}"));
    }
    assert!(pairs > rounds / 4, "too few inputs were readable to prove anything: {pairs}");
}
