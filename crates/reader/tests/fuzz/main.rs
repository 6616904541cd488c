//! Mutates small corpora of every format. Whatever comes of it, the reader must not panic, and every
//! pair that it gives must be sound. `FUZZ_ROUNDS` makes the search longer.

mod packed;
mod raw;

use rulemill_bitext::{Pair, Side};
use rulemill_reader::{Corpus, Files, Symmetrization};

const TEXTS: [&str; 4] = [
    "0\ta é c\n1\td\n2\t\n3\tf g\n",
    "\"a \"\" c\"\n<b>d</b>\n1,e|N\nf/A g/B\n",
    "a é c\nd\n\nf g\n",
    "<s snum=1> a é c </s>\n<s snum=2>d</s>\n<s snum=3></s>\n<s snum=7>f g</s>\n",
];
const TREES: [&str; 5] = [
    "a é c <tree span=\"0-1\" label=\"A\"/> <tree span=\"0-2\" label=\"S\"/>\nd <tree span='0' label='D'/>\n\n<tree label=\"F\"> f g <tree span=\"1\" label=\"G\"/></tree>\n",
    "(S (A a) (B é c))\nSentence skipped: no fallback\nSENTENCE_SKIPPED_OR_UNPARSABLE\n(NO_PARSE)\n(F (G f) (H g))\n",
    "(ROOT (S (A a) (B (-NONE- *) (C é)) c))\n(D d)\n(())\n( (F f) (G g))\n",
    "(S\n  (A a)\n  (B é c))\n\n(D d)\n\n()\n\n(F\n  f g)\n",
    "<tree label=\"S\"> <tree label=\"A\"> a </tree> é c </tree>\n<tree label='D'>d</tree>\n\n<tree label=\"F\">\n f g</tree>\n",
];
const BITEXTS: [&str; 6] = [
    "\"a \"\" é\"\t\"b , c\"\t\"0-0 1-1\"\t\nd\te\t0-0\t\n",
    "id\tfr\ten\n0\ta b\tc d\n1\te\tf\n2\tg\th\n",
    "s1 ||| a é ||| b c ||| 0-0 1-1 ||| -2.5\ns2 ||| d ||| e ||| 0-0 ||| -1\n",
    "a é ||| b c ||| 0-0 1-1\nd ||| e |||\n",
    "a é\tb c\t0-1 1p0\nd\te\n",
    "a ||| b\nc ||| d\ne ||| f\ng ||| h\n",
];
const LINKS: [&str; 6] = [
    "0\t0-0-0.93 1-1-.5-.6\n1\t0-0S\n2\t\n3\t0-0P 1-1:0.9:0.8\n",
    "[(0, 0), (1, 1)]\n0:0/1 ||| -3.5\n[]\n[[0,1]]\n",
    "SENT: 0\nS 0 0\nP 1 1\n\nSENT: 1\nS 0 0\n",
    "0-0 1-2:0.5 2p1\n0-0 NULL-0\n\n1-1-P 0-1\n",
    "1 1 1 S\n1 2 3 P 0.5\n2 0 1\n4 2 2\n",
    "# Sentence pair (1)\na é c\nNULL ({ 2 }) a ({ 1 }) é ({ }) c ({ 3 })\n# Sentence pair (2)\nd\nNULL ({ }) d ({ 1 })\n",
];
const MARKS: [&[u8]; 28] = [
    b"\"\"",
    b"/>",
    b",",
    b"\x28\xb5\x2f\xfd",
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
        [options.zero_based, options.keep_root] = [seed % 3 == 0, seed % 5 == 0];
        options.max_bad = if flag(7) { 0.1 } else { 1.0 };
        let outcome = std::panic::catch_unwind(|| {
            corpus.for_each(assert_sound).map_or(0, |tally| tally.pairs)
        });
        pairs += outcome.unwrap_or_else(|_| panic!("seed {seed}"));
    }
    assert!(pairs > rounds / 4, "too few inputs were readable to prove anything: {pairs}");
}

#[test]
fn mutated_archives_give_sound_pairs_or_errors() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("bitext"), "a b ||| c d ||| 0-0 1-1\n".repeat(3));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut gzip, text.as_bytes()).unwrap();
    let members =
        [gzip.finish().unwrap(), vec![0; 9], zstd::encode_all(text.as_bytes(), 1).unwrap()];
    let mut files = Files::default();
    files.bitext = Some(path.clone());
    let corpus = Corpus::from(files);
    for seed in 0..500 {
        let (mut rng, mut bytes) = (fastrand::Rng::with_seed(seed), members.concat());
        let at = rng.usize(..bytes.len());
        match seed % 3 {
            0 => {}
            1 => bytes.truncate(at),
            _ => bytes[at] = rng.u8(..),
        }
        std::fs::write(&path, bytes).unwrap();
        let pairs = corpus.for_each(assert_sound).map(|tally| tally.pairs);
        assert!(seed % 3 > 0 || pairs.is_ok_and(|pairs| pairs == 6), "seed {seed}");
    }
}
