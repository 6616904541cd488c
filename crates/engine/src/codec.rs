//! The one place that knows bincode.

use std::io;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub fn encode(value: &impl Serialize) -> io::Result<Vec<u8>> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).map_err(io::Error::other)
}

/// Call this only on bytes that have passed their checksum.
pub fn decode<T: DeserializeOwned>(mut bytes: &[u8]) -> Option<T> {
    take(&mut bytes).filter(|_| bytes.is_empty())
}

/// For a public type that will gain fields. Bincode knows them by position, JSON by name.
pub mod growing {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

    pub fn serialize<S: Serializer>(value: &impl Serialize, to: S) -> Result<S::Ok, S::Error> {
        serde_json::to_string(value).map_err(ser::Error::custom)?.serialize(to)
    }

    pub fn deserialize<'de, T: de::DeserializeOwned, D: Deserializer<'de>>(
        from: D,
    ) -> Result<T, D::Error> {
        serde_json::from_str(&String::deserialize(from)?).map_err(de::Error::custom)
    }
}

/// Appends a value to a row of them.
pub fn append(value: &impl Serialize, bytes: &mut Vec<u8>) -> io::Result<()> {
    let config = bincode::config::standard();
    bincode::serde::encode_into_std_write(value, bytes, config).map(drop).map_err(io::Error::other)
}

/// Takes a value off the front of a row that [`append`] made.
pub fn take<T: DeserializeOwned>(bytes: &mut &[u8]) -> Option<T> {
    let (value, length) =
        bincode::serde::decode_from_slice(bytes, bincode::config::standard()).ok()?;
    *bytes = &bytes[length..];
    Some(value)
}
