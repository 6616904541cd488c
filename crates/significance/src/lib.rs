//! The significance of phrase pairs, after Johnson, Martin, Foster and Kuhn (2007). No files, no
//! threads.
//!
//! The significance of a phrase pair is −ln p, where p is the chance that its two phrases would
//! share so many sentence pairs if they were independent. A sentence pair counts if it contains a
//! phrase at all, however the words are linked. It holds a side of a rule with gaps if it contains
//! each run of words between the gaps.
//!
//! ```
//! use rulemill_significance::{Index, Texts, Threshold};
//!
//! let mut texts = Texts::default();
//! for pair in [[[1, 2], [5, 6]], [[1, 3], [5, 7]], [[4, 2], [8, 8]]] {
//!     texts.push([&pair[0], &pair[1]]);
//! }
//! let mut index = Index::new(texts, 7, u64::MAX, &Default::default());
//! index.sorting_tasks().for_each(|task| task.run());
//!
//! // Words 1 and 5 are in the same two pairs of three, which has one chance in three.
//! let value = index.tester(Threshold::AtLeast(1.0)).test([&[1], &[5]]);
//! assert!((value.unwrap() - 3f64.ln()).abs() < 1e-9);
//! ```

mod bits;
mod fisher;
mod index;
mod part;
mod runs;
mod sorter;
mod tester;
mod text;
mod threshold;

pub use index::{Index, SortingTask, Texts};
pub use tester::Tester;
pub use threshold::Threshold;
