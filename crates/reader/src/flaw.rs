//! What is wrong with a record, and how messages quote it.

use rulemill_bitext::{Cause, Message};

/// What a format's parser finds wrong, before anyone knows the file.
#[derive(Clone, Debug)]
pub(crate) struct Flaw {
    pub cause: Cause,
    pub detail: String,
}

#[cold]
pub(crate) fn flaw<T>(cause: Cause, detail: impl Into<String>) -> Result<T, Flaw> {
    Err(Flaw { cause, detail: detail.into() })
}

/// The start of `bytes`, fit to stand in a message.
pub fn excerpt(bytes: impl AsRef<[u8]>) -> String {
    const CHARACTERS: usize = 40;
    let bytes = bytes.as_ref();
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(4 * CHARACTERS + 1)]);
    match start.char_indices().nth(CHARACTERS) {
        Some((end, _)) => Message::quote(&start[..end]) + "...",
        None => Message::quote(&start),
    }
}

/// Names in a message, as many as a reader can take in.
pub(crate) fn listed(names: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 40;
    let mut names: Vec<String> = names.into_iter().take(MOST + 1).collect();
    if let Some(last) = names.get_mut(MOST) {
        *last = "and more".into();
    }
    names.join(", ")
}

/// For raw text that is not in the expected encoding.
pub(crate) fn undecodable<T>(bytes: &[u8]) -> Result<T, Flaw> {
    flaw(
        Cause::NotUtf8,
        format!("{} cannot be decoded; {}", excerpt(bytes), Cause::NotUtf8.remedy()),
    )
}
