//! The guarantees on tags, for random trees, texts and links.

use std::ops::Range;

use fastrand::Rng;
use rulemill_bitext::Link;
use rulemill_projector::{Annotated, AnnotationFormat, Sentence, project};

/// No tag may come inside one of these.
const ATOMS: [&str; 20] = [
    "a",
    "b",
    "Z",
    "2",
    "ß",
    "e\u{301}",
    "&amp;",
    "&#x41;",
    "&my-own;",
    "京",
    "の",
    "بِ",
    "कि",
    "น้ำ",
    "👩‍👩‍👧",
    "👍🏽",
    ".",
    "”",
    " ",
    " ",
];

/// Each tag is numbered, and is noted with the number of its parent.
fn source(rng: &mut Rng, depth: usize, parent: usize, parents: &mut Vec<usize>) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(..6) {
        if rng.bool() {
            (0..rng.usize(1..5)).for_each(|_| text += ATOMS[rng.usize(..ATOMS.len())]);
            continue;
        }
        parents.push(parent);
        let number = parents.len();
        text += &match rng.usize(..if depth < 3 { 7 } else { 3 }) {
            0 => format!("<x n=\"{number}\"/>"),
            1 => format!("<img n=\"{number}\">"),
            2 => format!("<!-- n=\"{number}\" -->"),
            _ => {
                let inner = source(rng, depth + 1, number, parents);
                format!("<g{number} n=\"{number}\">{inner}</g{number}>")
            }
        };
    }
    text
}

/// Any stretches of characters will do, even those that no tokenizer would give.
fn words(rng: &mut Rng, text: &str) -> Vec<Range<usize>> {
    let edges = text.char_indices().map(|(at, _)| at).chain([text.len()]);
    let edges = Vec::from_iter(edges.filter(|_| rng.bool()));
    edges.windows(2).map(|two| two[0]..two[1]).filter(|_| rng.u8(..5) > 0).collect()
}

/// The text without tags, where those were in it, and each one's parent. Panics unless they nest.
fn parsed(tagged: &str, count: usize) -> (String, Vec<usize>, Vec<usize>) {
    let mut pieces = tagged.split('<');
    let mut text = pieces.next().unwrap().to_owned();
    let (mut places, mut parents, mut open) = (Vec::new(), vec![None; count], vec![0]);
    for piece in pieces {
        let (tag, after) = piece.split_once('>').unwrap();
        if let Some(number) = tag.strip_prefix("/g") {
            assert_eq!(open.pop(), number.parse().ok(), "{tagged}");
        } else {
            let number: usize = tag.split('"').nth(1).unwrap().parse().unwrap();
            assert_eq!(parents[number - 1].replace(open[open.len() - 1]), None, "{tagged}");
            open.extend(tag.starts_with('g').then_some(number));
        }
        places.push(text.len());
        text += after;
    }
    assert_eq!(open, [0], "{tagged}");
    (text, places, parents.into_iter().map(|parent| parent.expect(tagged)).collect())
}

#[test]
fn the_text_stays_and_every_tag_comes_once_under_its_own_parent() {
    let mut rng = Rng::with_seed(27);
    for _ in 0..1000 {
        let (mut block, mut expected) = (Vec::new(), Vec::new());
        for _ in 0..rng.usize(1..20) {
            let (mut parents, mut target, mut cuts) = (Vec::new(), String::new(), vec![0]);
            let source = source(&mut rng, 0, 0, &mut parents);
            for _ in 0..rng.usize(..25) {
                target += ATOMS[rng.usize(..ATOMS.len())];
                cuts.push(target.len());
            }
            let annotated = Annotated::read(AnnotationFormat::Markup, &source, &target);
            assert_eq!(annotated.fault, None, "{source}");
            let words = annotated.texts.each_ref().map(|text| words(&mut rng, text));
            let [sources, targets] = words.each_ref().map(|words| words.len() as u32);
            let is_certain = rng.bool();
            let links = (0..rng.u32(..=(sources * targets).min(30))).map(|_| {
                let link = Link { source: rng.u32(..sources), target: rng.u32(..targets) };
                (link, if is_certain { 1.0 } else { rng.f32().max(0.01) })
            });
            block.push(Sentence::new(annotated, words, links.collect()));
            expected.push((target, cuts, parents));
        }
        let outcomes = project(&block);
        for ((sentence, outcomes), expected) in block.into_iter().zip(outcomes).zip(expected) {
            assert!(outcomes.iter().all(|outcome| (0.0..=1.0).contains(&outcome.confidence)));
            let tagged = sentence.annotated.write(&outcomes, Default::default(), |_| String::new());
            let (text, places, parents) = parsed(&tagged, expected.2.len());
            assert_eq!((text, parents), (expected.0, expected.2), "{tagged}");
            assert!(places.iter().all(|place| expected.1.contains(place)), "{tagged}");
        }
    }
}
