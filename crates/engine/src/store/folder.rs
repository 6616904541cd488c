//! A work folder: its lock, and the manifest that ties it to one input and one set of settings.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::Read;
use std::path::{Path, PathBuf};

use rulemill_bitext::{Cancel, ReadError};
use serde::{Deserialize, Serialize};

use super::{Piece, PieceWriter, Settings};
use crate::partial::open_to_lock;
use crate::{Error, codec};

/// Every file that rulemill makes in the folder has this extension. It touches no other.
const EXTENSION: &str = "rulemill";
const CHECKSUM_BLOCK_BYTES: usize = 256 << 10;

/// Something that a job reads.
#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    File(&'a Path),
    Memory(&'a [u8]),
}

/// What the pieces are made from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Manifest {
    settings: Settings,
    /// The size and CRC-32 of each input file. Names are left out, so files may move.
    inputs: Vec<(u64, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    /// A whole run, alone in the folder.
    Whole,
    /// The first step, which may start the folder.
    First,
    /// A later step. It trusts the input to be what the first step checked.
    Later,
    /// A look at what is done, which changes nothing.
    Look,
}

/// What a folder is to its user.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The folder that `work-dir` names.
    Work,
    /// A hidden folder in that of `output`, which makes the output one job's own.
    Record,
}

#[derive(Debug)]
pub struct Folder {
    pub path: PathBuf,
    role: Role,
    /// Stands in every piece, so that one from another folder is noticed.
    pub fingerprint: u32,
    manifest: Manifest,
    cancel: Cancel,
    lock_file: Option<File>,
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Closing is not enough while a child that another thread has forked shares the file.
        let _ = self.lock_file.as_ref().map(File::unlock);
    }
}

impl Folder {
    pub fn open(
        path: &Path,
        role: Role,
        access: Access,
        settings: Settings,
        inputs: &[Source<'_>],
        cancel: &Cancel,
    ) -> Result<Folder, Error> {
        let mut folder = Folder {
            path: path.into(),
            role,
            fingerprint: 0,
            manifest: Manifest { settings, inputs: Vec::new() },
            cancel: cancel.clone(),
            lock_file: None,
        };
        if access != Access::Later {
            folder.manifest.inputs = folder.summarize(inputs)?;
        }
        if access != Access::Look {
            folder.lock(access)?;
        }
        // Pieces carry the fingerprint, so a damaged manifest can safely be written again.
        let stored = match Piece::open(&folder.file("manifest"), 0)
            .and_then(|piece| piece.map(|piece| piece.summary()).transpose())
        {
            Err(Error::Damaged(_)) => None,
            other => other?,
        };
        match (stored, access) {
            (Some(stored), _) => folder.adopt(stored, access, inputs)?,
            (None, Access::Whole | Access::First) => {
                drop(PieceWriter::lasting(folder.file("manifest"), 0)?.finish(&folder.manifest)?)
            }
            (None, Access::Later) => {
                let first = match role {
                    Role::Work => "‹step encode›",
                    Role::Record => "the steps that ‹step pending› lists",
                };
                let message = format!("no run has started here; run {first} first");
                return Err(folder.refusal(|_, _| message));
            }
            (None, Access::Look) => {}
        }
        folder.fingerprint = crc32fast::hash(&codec::encode(&folder.manifest)?);
        Ok(folder)
    }

    /// Whether a run has started in the folder at `path`.
    pub fn is_started(path: &Path) -> bool {
        path.join(format!("manifest.{EXTENSION}")).is_file()
    }

    /// The settings of the run that started the folder at `path`, if they can be read.
    pub fn started_with(path: &Path) -> Option<Settings> {
        let piece = Piece::open(&path.join(format!("manifest.{EXTENSION}")), 0).ok()??;
        piece.summary().ok().map(|manifest: Manifest| manifest.settings)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(format!("{name}.{EXTENSION}"))
    }

    /// Fails unless `inputs` are what the folder was made from.
    pub fn check_inputs(&self, inputs: &[Source<'_>]) -> Result<(), Error> {
        self.compare_inputs(&self.summarize(inputs)?, &self.manifest.inputs, inputs)
    }

    /// As [`Folder::check_inputs`], for the last of them alone.
    pub fn check_last_input(&self, path: &Path) -> Result<(), Error> {
        let last = self.manifest.inputs.last().copied();
        let input = [Source::File(path)];
        self.compare_inputs(&self.summarize(&input)?, last.as_slice(), &input)
    }

    /// Removes the manifest if there is no piece, so that a user who follows an error's advice and
    /// changes a flag or the input is not refused.
    pub fn release_if_unused(&self) {
        let own = [self.file("manifest"), self.file("lock")];
        let is_piece = |path: PathBuf| {
            path.extension().is_some_and(|extension| extension == EXTENSION) && !own.contains(&path)
        };
        if fs::read_dir(&self.path)
            .is_ok_and(|entries| !entries.flatten().any(|entry| is_piece(entry.path())))
        {
            // The error that led here is the one to report.
            let _ = fs::remove_file(&own[0]);
        }
    }

    fn lock(&mut self, access: Access) -> Result<(), Error> {
        let file = fs::create_dir_all(&self.path).and_then(|()| open_to_lock(&self.file("lock")));
        let file = file.map_err(|cause| Error::Disk { folder: self.path.clone(), cause })?;
        // Without locks two runs only repeat each other's work: pieces appear whole or not at all.
        if let Err(TryLockError::WouldBlock) =
            if access == Access::Whole { file.try_lock() } else { file.try_lock_shared() }
        {
            return Err(self.refusal(|noun, setting| {
                format!(
                    "another run is using this {noun}; wait for it, or choose another ‹{setting}›"
                )
            }));
        }
        self.lock_file = Some(file);
        Ok(())
    }

    fn adopt(
        &mut self,
        stored: Manifest,
        access: Access,
        inputs: &[Source<'_>],
    ) -> Result<(), Error> {
        let both = [&stored.settings, &self.manifest.settings];
        let names: BTreeSet<&String> = both.into_iter().flat_map(Settings::keys).collect();
        let changes = names.into_iter().filter_map(|name| {
            let [then, now] = both.map(|settings| settings.get(name).map_or("off", String::as_str));
            (then != now).then(|| format!("{name} was {then}, and is now {now}"))
        });
        if let changes @ [_, ..] = &changes.collect::<Vec<_>>()[..] {
            return Err(self.mismatch(&format!("other settings ({})", changes.join("; "))));
        }
        if access != Access::Later {
            self.compare_inputs(&self.manifest.inputs, &stored.inputs, inputs)?;
        }
        self.manifest = stored;
        Ok(())
    }

    fn compare_inputs(
        &self,
        now: &[(u64, u32)],
        then: &[(u64, u32)],
        paths: &[Source<'_>],
    ) -> Result<(), Error> {
        match now.iter().zip(then).position(|(now, then)| now != then) {
            _ if now.len() != then.len() => Err(self.mismatch("another number of input files")),
            Some(changed) => {
                let what = match paths[changed] {
                    Source::File(path) => format!("{} has changed", path.display()),
                    Source::Memory(_) => "the pairs have changed".into(),
                };
                Err(self.mismatch(&format!("other input ({what})")))
            }
            None => Ok(()),
        }
    }

    /// The size and checksum of each input.
    fn summarize(&self, inputs: &[Source<'_>]) -> Result<Vec<(u64, u32)>, Error> {
        let summaries = inputs.iter().map(|input| match input {
            Source::File(path) => summarize_file(path, &self.cancel),
            Source::Memory(bytes) => Ok((bytes.len() as u64, crc32fast::hash(bytes))),
        });
        summaries.collect()
    }

    fn mismatch(&self, what: &str) -> Error {
        self.refusal(|noun, setting| format!("this {noun} was made with {what}; go back to that, or choose another ‹{setting}›, or delete this one"))
    }

    /// `message` is given what the user calls the folder, and the setting that names it.
    fn refusal(&self, message: impl FnOnce(&str, &str) -> String) -> Error {
        let (path, message) = match self.role {
            Role::Work => (&*self.path, message("work folder", "work-dir")),
            Role::Record => (self.path.parent().unwrap_or(&self.path), message("folder", "output")),
        };
        Error::WorkFolder { path: path.into(), message }
    }
}

/// The size and the CRC-32 of a file.
pub fn summarize_file(path: &Path, cancel: &Cancel) -> Result<(u64, u32), Error> {
    if path == Path::new("-")
        || path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
    {
        return Err(Error::Usage(format!(
            "{} is a pipe, so a change in it could not be noticed: save it as a file, or run without ‹work-dir›",
            path.display()
        )));
    }
    let failed = |cause| ReadError::Open { path: path.into(), cause };
    let (mut file, mut buffer) = (File::open(path).map_err(failed)?, vec![0; CHECKSUM_BLOCK_BYTES]);
    let (mut size, mut hasher) = (0, crc32fast::Hasher::new());
    while let count @ 1.. = file.read(&mut buffer).map_err(failed)? {
        if cancel.is_cancelled() {
            return Err(Error::Cancelled);
        }
        hasher.update(&buffer[..count]);
        size += count as u64;
    }
    Ok((size, hasher.finalize()))
}
