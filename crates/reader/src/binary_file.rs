//! A whole file that is not text, such as a model.

use std::io::{self, Read};
use std::path::Path;

use crate::{Error, bytes};

/// The bytes of a file, which may be compressed. If they do not start with `magic`, only that many
/// are read, since the file may be a huge corpus under the wrong flag.
pub fn read_binary(path: &Path, magic: &[u8]) -> Result<Vec<u8>, Error> {
    let (stream, mut contents) = (bytes::open(path, &Default::default())?, Vec::new());
    let read = || -> io::Result<()> {
        let mut stream = crate::unpack::unpack(stream, u64::MAX)?;
        stream.by_ref().take(magic.len() as u64).read_to_end(&mut contents)?;
        if contents == magic {
            stream.read_to_end(&mut contents)?;
        }
        Ok(())
    };
    read().map_err(|cause| Error::File {
        path: path.into(),
        message: format!(
            "cannot read it: {cause}; the file is truncated or damaged, so copy or make it again"
        ),
    })?;
    Ok(contents)
}
