//! The one place that knows bincode.

use std::io;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) fn encode(value: &impl Serialize) -> io::Result<Vec<u8>> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).map_err(io::Error::other)
}

/// Call this only on bytes that have passed their checksum.
pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (value, length) =
        bincode::serde::decode_from_slice(bytes, bincode::config::standard()).ok()?;
    (length == bytes.len()).then_some(value)
}
