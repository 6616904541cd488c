//! Lexicalized reordering: how a phrase pair lies to its neighbours in the target, as Moses'
//! `extract` sees it.

mod model;
mod neighbours;
mod orienter;

pub use model::{DEFAULT_REORDERING_SMOOTHING, OrientationCounts, ReorderingModel, UnknownModel};
pub use orienter::Orienter;
