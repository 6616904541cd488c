//! English, which is one side of most corpora. What is known of it crosses the links to the other.

/// Before a noun phrase.
pub(crate) const DETERMINERS: &str = "\
    the a an its their our your my his each every any another no some such several";

/// Before a noun phrase too. `to` is as often before a verb.
pub(crate) const PREPOSITIONS: &str = "\
    of in on at for from with without by into onto about against between among under over through \
    during per via within across toward towards upon";

/// Before a verb.
pub(crate) const BEFORE_VERBS: &str = "\
    to can cannot can't could couldn't may might must shall should shouldn't will won't would \
    wouldn't do don't does doesn't did didn't not never i we you he she they who please";

/// Before a participle, or an adjective that describes and does not classify.
pub(crate) const BEFORE_QUALITIES: &str = "\
    is isn't are aren't was wasn't were weren't be been being am very too so quite rather really \
    extremely how already";

/// The other words that no term starts or ends with.
pub(crate) const FUNCTION_WORDS: &str = "\
    this that these those there here it me us him her them mine yours ours theirs myself yourself \
    himself herself itself ourselves yourselves themselves whom whose which what whatever whoever \
    whichever when whenever where wherever whereas why whether while because although though unless \
    until since if then than as and or nor but yet however therefore thus hence otherwise instead \
    also just only even still again ever always often sometimes usually now today yesterday tomorrow \
    tonight ago soon later earlier once twice almost perhaps maybe indeed else anyway together away \
    all both either neither none many much more most few fewer less least enough other others same \
    own various certain anyone anybody anything anywhere everyone everybody everything everywhere \
    someone somebody something somewhere nobody nothing nowhere one ones two three four five six \
    seven eight nine ten eleven twelve twenty thirty forty fifty hundred hundreds thousand thousands \
    million millions billion billions dozen dozens have has had having haven't hasn't hadn't done \
    doing up down out off above below before after behind beyond along around throughout despite \
    except like unlike including regarding concerning according using yes ok etc mr mrs ms dr re ve ll";

/// The function words that may stand inside a term.
pub(crate) const CONNECTORS: &str = "of the and for on";

/// Words that go with any noun. A term with one of them is a set phrase, such as `third party`.
pub(crate) const LOOSE_MODIFIERS: &str = "\
    new old good better best bad worse worst great greater greatest big bigger biggest large larger \
    largest small smaller little huge high higher highest low lower lowest long longer short first \
    second third fourth last next previous following given specified current existing different \
    particular specific whole entire real actual true main major important single multiple additional \
    further extra recent past future possible necessary appropriate proper right wrong strong serious \
    invalid valid unknown unexpected unrecognized unsupported missing incorrect illegal duplicate empty \
    insufficient inappropriate newer newest older oldest latest stronger smallest";

/// Nouns that belong to no subject.
pub(crate) const EMPTY_NOUNS: &str = "\
    thing way lot kind sort fact bit couple example instance case matter reason idea point part side \
    place time moment day week month year morning afternoon evening night people person man woman \
    number amount variety range rest end beginning start course behalf regard respect spite sake lack \
    activity basis effort opportunity ability importance possibility majority result \
    need use aspect situation problem monday tuesday wednesday thursday friday saturday sunday january \
    february march april june july august september october november december";

const IRREGULAR_PLURALS: [(&str, &str); 14] = [
    ("children", "child"),
    ("men", "man"),
    ("feet", "foot"),
    ("teeth", "tooth"),
    ("mice", "mouse"),
    ("teria", "terion"),
    ("dices", "dex"),
    ("rtices", "rtex"),
    ("ices", "ix"),
    ("ies", "y"),
    ("ives", "ife"),
    ("lves", "lf"),
    ("yses", "ysis"),
    ("eses", "esis"),
];

/// What `word` may be the plural of, the likeliest first.
pub(crate) fn singulars(word: &str) -> impl Iterator<Item = String> {
    let hisses = ["ses", "xes", "zes", "ches", "shes", "oes"].iter().any(|end| word.ends_with(end));
    let regular = [("s", "", !word.ends_with("ss") && word != "news"), ("es", "", hisses)];
    let irregular = IRREGULAR_PLURALS.map(|(plural, singular)| (plural, singular, true));
    let rules = regular.into_iter().chain(irregular).filter(|rule| rule.2);
    rules
        .filter_map(move |(plural, singular, _)| {
            Some([word.strip_suffix(plural)?, singular].concat())
        })
        .filter(|singular| singular.len() > 1)
}

/// Whether it ends as a participle does.
pub(crate) fn looks_like_participle(word: &str) -> bool {
    let stem =
        word.strip_suffix("ing").or(word.strip_suffix("ed").filter(|_| !word.ends_with("eed")));
    stem.is_some_and(|stem| stem.contains(['a', 'e', 'i', 'o', 'u', 'y']))
}

pub(crate) fn looks_like_adverb(word: &str) -> bool {
    let nouns = ["family", "assembly", "supply", "reply", "anomaly", "poly", "fly", "italy"];
    word.ends_with("ly") && !nouns.iter().any(|noun| word.ends_with(noun))
}

pub(crate) fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}
