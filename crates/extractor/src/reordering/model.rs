//! The reordering models, and Moses' names for them.

use std::fmt;
use std::str::FromStr;

use rulemill_bitext::Message;
use serde::{Deserialize, Serialize};

/// What Moses adds to the count of each orientation.
pub const DEFAULT_REORDERING_SMOOTHING: f64 = 0.5;

/// Occurrences by direction (to the previous phrase, to the next) and by class of orientation.
pub type OrientationCounts = [[u64; 4]; 2];

/// Where a phrase's source words lie, compared with those of the phrase before it in the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Orientation {
    /// Right after them.
    Monotone,
    /// Right before them.
    Swap,
    /// Further to the left.
    JumpLeft,
    /// Further to the right, or nowhere in particular.
    JumpRight,
}

/// What counts as the neighbour of a phrase pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Unit {
    #[default]
    Word,
    /// A phrase pair within the length limit.
    Phrase,
    /// A phrase pair of any length (Galley and Manning, 2008).
    Hierarchical,
}

/// Which orientations are told apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Classes {
    #[default]
    Msd,
    Mslr,
    Monotonicity,
    LeftRight,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Direction {
    Backward,
    Forward,
    #[default]
    Bidirectional,
}

/// What a line of the table stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Condition {
    #[default]
    Pair,
    Source,
}

const UNITS: [(&str, Unit); 3] =
    [("wbe", Unit::Word), ("phrase", Unit::Phrase), ("hier", Unit::Hierarchical)];
const CLASSES: [(&str, Classes); 4] = [
    ("msd", Classes::Msd),
    ("mslr", Classes::Mslr),
    ("monotonicity", Classes::Monotonicity),
    ("leftright", Classes::LeftRight),
];
const DIRECTIONS: [(&str, Direction); 3] = [
    ("backward", Direction::Backward),
    ("forward", Direction::Forward),
    ("bidirectional", Direction::Bidirectional),
];
const CONDITIONS: [(&str, Condition); 2] = [("fe", Condition::Pair), ("f", Condition::Source)];

/// A lexicalized reordering model. The default is `wbe-msd-bidirectional-fe`.
///
/// It is parsed from Moses' name. As in `train-model.perl`, the parts may come in any order, and
/// `wbe` and `backward` may be left out.
///
/// ```
/// use rulemill_extractor::ReorderingModel;
///
/// let model: ReorderingModel = "msd-bidirectional-fe".parse()?;
/// assert_eq!(model.to_string(), "wbe-msd-bidirectional-fe");
/// assert_eq!(model.scores(), 6);
/// # Ok::<(), rulemill_extractor::UnknownModel>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct ReorderingModel {
    pub(super) unit: Unit,
    classes: Classes,
    direction: Direction,
    condition: Condition,
}

impl ReorderingModel {
    /// Whether the table has a line for each source phrase (`f`), not for each pair (`fe`).
    pub fn is_by_source(self) -> bool {
        self.condition == Condition::Source
    }

    /// The number of scores on a line of the table.
    pub fn scores(self) -> usize {
        self.classes() * self.directions().into_iter().filter(|is_scored| *is_scored).count()
    }

    /// The number of scores for one direction.
    #[doc(hidden)]
    pub fn classes(self) -> usize {
        match self.classes {
            Classes::Mslr => 4,
            Classes::Msd => 3,
            Classes::Monotonicity | Classes::LeftRight => 2,
        }
    }

    /// Whether the previous phrase is scored, and whether the next one is.
    #[doc(hidden)]
    pub fn directions(self) -> [bool; 2] {
        [self.direction != Direction::Forward, self.direction != Direction::Backward]
    }

    /// For each [`Orientation`], the place of its score among those of a direction.
    pub(super) fn class_of_orientation(self) -> [u8; 4] {
        match self.classes {
            Classes::Mslr => [0, 1, 2, 3],
            Classes::Msd => [0, 1, 2, 2],
            Classes::Monotonicity => [0, 1, 1, 1],
            Classes::LeftRight => [0, 1, 1, 0],
        }
    }
}

impl fmt::Display for ReorderingModel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn name<T: PartialEq>(names: &[(&'static str, T)], value: T) -> &'static str {
            names.iter().find(|(_, named)| *named == value).map_or("", |(name, _)| name)
        }
        let parts = [
            name(&UNITS, self.unit),
            name(&CLASSES, self.classes),
            name(&DIRECTIONS, self.direction),
            name(&CONDITIONS, self.condition),
        ];
        formatter.write_str(&parts.join("-"))
    }
}

impl FromStr for ReorderingModel {
    type Err = UnknownModel;

    fn from_str(name: &str) -> Result<ReorderingModel, UnknownModel> {
        /// Removes the first part that is one of `names`.
        fn take<T: Copy>(parts: &mut Vec<&str>, names: &[(&str, T)]) -> Option<T> {
            let value = |part: &str| Some(names.iter().find(|(name, _)| *name == part)?.1);
            let place = parts.iter().position(|part| value(part).is_some())?;
            value(parts.remove(place))
        }
        // Older recipes have the first two, and a moses.ini ends a name with `allff`.
        let parts = name.strip_suffix("-allff").unwrap_or(name).split('-').map(|part| match part {
            "orientation" => "msd",
            "unidirectional" => "backward",
            part => part,
        });
        let parts = &mut parts.collect();
        let unit = take(parts, &UNITS).unwrap_or(Unit::Word);
        let direction = take(parts, &DIRECTIONS).unwrap_or(Direction::Backward);
        match (take(parts, &CLASSES), take(parts, &CONDITIONS), parts.is_empty()) {
            (Some(classes), Some(condition), true) => {
                Ok(ReorderingModel { unit, classes, direction, condition })
            }
            _ => Err(UnknownModel(name.into())),
        }
    }
}

impl From<ReorderingModel> for String {
    fn from(model: ReorderingModel) -> String {
        model.to_string()
    }
}

impl TryFrom<String> for ReorderingModel {
    type Error = UnknownModel;

    fn try_from(name: String) -> Result<ReorderingModel, UnknownModel> {
        name.parse()
    }
}

/// A name that is no [`ReorderingModel`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "{} is no reordering model. A name such as wbe-msd-bidirectional-fe joins one of \
     wbe, phrase and hier; one of msd, mslr, monotonicity and leftright; one of backward, \
     forward and bidirectional; and fe or f",
    Message::quote(.0)
)]
pub struct UnknownModel(String);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_as_moses_reads_them() {
        let read = |name: &str| name.parse::<ReorderingModel>().ok().map(String::from);
        for (name, full) in [
            ("hier-mslr-forward-f", "hier-mslr-forward-f"),
            ("fe-leftright-phrase", "phrase-leftright-backward-fe"),
            ("orientation-unidirectional-f", "wbe-msd-backward-f"),
            ("wbe-msd-bidirectional-fe-allff", "wbe-msd-bidirectional-fe"),
        ] {
            assert_eq!(read(name).as_deref(), Some(full));
        }
        for name in ["", "msd", "wbe-fe", "msd-mslr-fe", "msd-fe-", "msd-fe,mslr-f", "distance"] {
            assert_eq!(read(name), None, "{name}");
        }
    }
}
