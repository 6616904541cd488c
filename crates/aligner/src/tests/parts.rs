//! The table, the spelling rules and the schedule.

use std::collections::BTreeMap;

use crate::spelling::{Sound, fold, stem, unaccented};
use crate::table::{Key, Rows, Table};
use crate::{Pass, Recipe, Sample};

#[test]
fn a_table_equals_a_map() {
    let mut rng = fastrand::Rng::with_seed(1);
    // Ids that share their low bits all want one slot.
    let rows = (0..200).map(|size| {
        Vec::from_iter(BTreeMap::from_iter(
            (0..size).map(|_| (rng.u32(..300) << (size % 9), 1.0 + rng.f32())),
        ))
    });
    let (rows, mut parts) = (Vec::from_iter(rows), <[Rows; 3]>::default());
    (1..200).for_each(|source| parts[rng.usize(..3)].push(source, &rows[source as usize]));
    let table = Table::of_parts(201, parts.into());
    for (row, source) in rows.iter().zip(0..) {
        for target in (0..600).chain(row.iter().map(|entry| entry.0)) {
            let expected = row.iter().find(|entry| entry.0 == target).map_or(0.0, |entry| entry.1);
            assert_eq!(table.row(source).get(Key::new(target)), expected);
        }
    }
    assert!(table.rows().eq(rows.into_iter().chain([Vec::new()])));
}

#[test]
fn case_width_and_composition_make_no_difference() {
    for forms in [
        ["Straße", "STRASSE"],
        ["ΟΔΌΣ", "οδός"],
        ["İyi", "iyi"],
        ["ılık", "ILIK"],
        ["ＡＢ１", "ab1"],
        ["É", "e\u{301}"],
    ] {
        assert_eq!(fold(forms[0]), fold(forms[1]));
    }
    assert_ne!(fold("ou"), fold("où"));
}

#[test]
fn stems_are_measured_in_letters_of_an_alphabet() {
    for (word, expected) in [
        ("Élégante", "eleg"),
        ("Москвы", "моск"),
        ("中华人民", "中华"),
        ("▁house", "▁hous"),
        ("a", "a"),
    ] {
        assert_eq!(stem(&unaccented(&fold(word)), 4), expected);
    }
}

#[test]
fn names_sound_alike_across_scripts() {
    let shared = |words: [&str; 2]| Sound::of(words[0]).shared_with(Sound::of(words[1]));
    for name in [["washington", "вашингтон"], ["philosophy", "φιλοσοφια"], ["2013", "२०१३"]]
    {
        assert!(shared(name) > shared([name[0], "table"]) + 3, "{name:?}");
    }
}

#[test]
fn samples_grow_to_the_largest_at_a_cost_in_proportion() {
    for pairs in [0, 1, 1000, 6000, 100_000, 100_000_000] {
        let largest = Sample::largest(pairs);
        let words = (40.0 * pairs as f64 * largest.share) as u64;
        let schedule = Pass::schedule(Recipe::for_corpus(words), largest, words);
        assert!(schedule.len() >= 6 && schedule.is_sorted_by_key(|pass| pass.sample.share));
        assert_eq!(schedule.last().unwrap().sample, largest);
        let read = schedule.iter().map(|pass| pass.sample.share * pairs as f64).sum::<f64>();
        assert!(read <= 50_000.0 + 1.5 * pairs as f64);
    }
    let taken = (0..10_000).filter(|&index| Sample { share: 0.1 }.has(index)).count();
    assert!(taken.abs_diff(1000) < 5);
}
