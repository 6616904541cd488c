//! A trained model, and its file. Numbers are little-endian.
//!
//! ```text
//! | magic: 16 bytes | version: 4 | the model, in the engine's codec | CRC-32 of all before it: 4 |
//! ```
//!
//! In version 2 the model is followed by its extras and its conventions. A model that has neither is
//! still written as version 1, so that its checksum stays the same.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use rulemill_aligner::{Conventions, Model, StoredExtras, Validation};
use rulemill_engine::codec;
use rulemill_writer::Output;

use crate::Error;

const MAGIC: &[u8; 16] = b"rulemill aligner";
/// Rises with any change to the layout, or to the links that a stored model gives.
const VERSION: u32 = 2;

/// What [`Align`](crate::Align) has learned. It gives a pair the same links in any corpus. Clones
/// share their memory.
#[derive(Clone)]
pub struct AlignmentModel {
    pub(super) model: Arc<Model>,
    pub(super) conventions: Option<Arc<Conventions>>,
    validation: Option<Validation>,
    checksum: OnceLock<u32>,
}

impl fmt::Debug for AlignmentModel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("AlignmentModel").finish_non_exhaustive()
    }
}

impl AlignmentModel {
    /// How its file starts.
    #[doc(hidden)]
    pub const MAGIC: &[u8] = MAGIC;

    pub(super) fn new(model: Model) -> AlignmentModel {
        AlignmentModel {
            model: Arc::new(model),
            conventions: None,
            validation: None,
            checksum: OnceLock::new(),
        }
    }

    /// The same with new `conventions`, or else with its own.
    pub(super) fn taught(
        &self,
        conventions: Option<Conventions>,
        validation: Validation,
    ) -> AlignmentModel {
        AlignmentModel {
            model: self.model.clone(),
            conventions: conventions.map(Arc::new).or_else(|| self.conventions.clone()),
            validation: Some(validation),
            checksum: OnceLock::new(),
        }
    }

    /// The memory that it takes, in bytes.
    pub(super) fn footprint(&self) -> u64 {
        self.model.footprint() + if self.conventions.is_some() { Conventions::FOOTPRINT } else { 0 }
    }

    /// The error rates without and with what known links taught it. They are not saved.
    pub fn validation(&self) -> Option<Validation> {
        self.validation
    }

    /// Reads a file that [`AlignmentModel::save`] wrote. It may be compressed.
    pub fn load(path: impl AsRef<Path>) -> Result<AlignmentModel, Error> {
        let path = path.as_ref();
        AlignmentModel::decode(&rulemill_reader::read_binary(path, MAGIC)?, path)
    }

    /// Writes the model. A name that ends in `.gz` or `.zst` asks for compression.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.write(Output::create(Some(path.as_ref()))?)
    }

    /// The bytes of its file.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let (stored, extras) = self.model.to_stored();
        let has_more = extras != StoredExtras::default() || self.conventions.is_some();
        let mut bytes = [&MAGIC[..], &if has_more { VERSION } else { 1 }.to_le_bytes()].concat();
        codec::append(&stored, &mut bytes)?;
        if has_more {
            codec::append(&(extras, self.conventions.as_deref()), &mut bytes)?;
        }
        bytes.extend(self.checksum.get_or_init(|| crc32fast::hash(&bytes)).to_le_bytes());
        Ok(bytes)
    }

    /// The model whose file has these bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<AlignmentModel, Error> {
        AlignmentModel::decode(bytes, Path::new("the given bytes"))
    }

    pub(super) fn write(&self, mut output: Output) -> Result<(), Error> {
        output.write_text(&self.to_bytes()?)?;
        output.commit()?;
        Ok(())
    }

    pub(super) fn checksum(&self) -> Option<u32> {
        self.checksum
            .get()
            .copied()
            .or_else(|| self.to_bytes().ok().and(self.checksum.get().copied()))
    }

    fn decode(bytes: &[u8], path: &Path) -> Result<AlignmentModel, Error> {
        let refusal = |message: &str| {
            Error::from(rulemill_reader::Error::File { path: path.into(), message: message.into() })
        };
        let damaged = || {
            refusal(
                "this model is truncated or damaged; copy it again, or train again with ‹save-model›",
            )
        };
        let after_magic = bytes.strip_prefix(MAGIC).ok_or_else(|| {
            refusal("this is no alignment model; ‹model› takes a file that ‹save-model› wrote")
        })?;
        let (version, rest) = after_magic.split_first_chunk().ok_or_else(damaged)?;
        let version = u32::from_le_bytes(*version);
        if !(1..=VERSION).contains(&version) {
            return Err(refusal(&format!(
                "this model has format version {version}, and this rulemill reads versions 1 to {VERSION}; use a newer rulemill, or train again"
            )));
        }
        let (stored, checksum) = rest.split_last_chunk().ok_or_else(damaged)?;
        let checksum = u32::from_le_bytes(*checksum);
        if crc32fast::hash(&bytes[..bytes.len() - size_of::<u32>()]) != checksum {
            return Err(damaged());
        }
        let parts = match version {
            1 => codec::decode(stored).map(|stored| (stored, StoredExtras::default(), None)),
            _ => codec::decode(stored),
        };
        let (stored, extras, conventions) = parts.ok_or_else(damaged)?;
        let model = Arc::new(Model::from_stored(stored, extras).ok_or_else(damaged)?);
        Ok(AlignmentModel {
            model,
            conventions: conventions.map(Arc::new),
            validation: None,
            checksum: checksum.into(),
        })
    }
}
