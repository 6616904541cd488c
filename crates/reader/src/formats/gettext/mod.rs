//! gettext's catalogs, as text (PO) or compiled (MO).

mod header;
mod mo;
mod plural;
mod po;

use std::path::PathBuf;

use self::header::Header;
use self::plural::PluralForms;
use super::bilingual::Bilingual;
use super::{Format, RawFile};
use crate::chunk::{Chunk, Limits};
use crate::flaw::{Flaw, flaw};
use crate::{Cause, Error, Place};

/// The longest entry, with the comments before it.
const MOST_ENTRY_BYTES: usize = 8 << 20;

/// Messages, and KDE's contexts, under which translators give their names.
const CREDITS: [&str; 4] =
    ["translator-credits", "translator_credits", "NAME OF TRANSLATORS", "EMAIL OF TRANSLATORS"];

/// A message and its translation, in UTF-8 if they could be decoded.
#[derive(Debug, Default)]
struct Entry {
    /// That of its `msgid`, or its number in a compiled file.
    line: u64,
    context: Vec<u8>,
    /// The message, and after a NUL any plural of it.
    ids: Vec<u8>,
    /// The forms of the translation, with NULs between them.
    forms: Vec<u8>,
    is_fuzzy: bool,
    is_obsolete: bool,
    defect: Option<String>,
}

/// The entries of a file, in order.
trait Entries: Send {
    fn next(&mut self) -> Result<Option<Entry>, Error>;
}

struct Catalog {
    path: PathBuf,
    entries: Box<dyn Entries>,
    ahead: Option<Entry>,
    plurals: PluralForms,
    pairs: Bilingual,
}

pub(super) fn open(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    let mut entries: Box<dyn Entries> = match mo::is_compiled(&file.head()?) {
        true => Box::new(mo::Compiled::open(&mut file)?),
        false => Box::new(po::Text::open(&mut file)?),
    };
    let ahead = entries.next()?;
    let header = ahead.as_ref().filter(|entry| entry.is_header()).map(|entry| entry.forms.clone());
    let (path, pairs) = (file.path.into(), Bilingual::new(&file));
    let mut catalog = Catalog { path, entries, ahead, plurals: PluralForms::default(), pairs };
    catalog.follow(Header(&header.unwrap_or_default())).map_err(|why| file.refusal(&why))?;
    catalog.pairs.tell(&mut file);
    Ok(Box::new(catalog))
}

impl Format for Catalog {
    /// Adds a record for each entry, and a second one for its plural.
    fn fill(&mut self, chunk: &mut Chunk, limits: Limits) -> Result<(), Error> {
        // Headers give no record, but a batch of them must end too.
        for _ in 0..limits.records {
            let Some(entry) = self.ahead.take_if(|_| !chunk.reaches(limits)) else { break };
            if entry.is_header() {
                // Files that were joined with `cat` have several.
                self.follow(Header(&entry.forms)).map_err(|message| Error::Format {
                    place: Place { path: self.path.clone(), line: entry.line },
                    message,
                })?;
            } else {
                self.push(&entry, chunk);
            }
            self.ahead = self.entries.next()?;
        }
        chunk.has_more = self.ahead.is_some();
        Ok(())
    }
}

impl Catalog {
    fn follow(&mut self, header: Header<'_>) -> Result<(), String> {
        self.plurals = header.plural_forms();
        self.pairs.set_languages_of_catalog(header.languages(&self.path))
    }

    fn push(&self, entry: &Entry, chunk: &mut Chunk) {
        let left_out = entry.check().err();
        let ids = entry.ids.split(|&byte| byte == 0).take(if left_out.is_some() { 1 } else { 2 });
        let chosen = if entry.ids.contains(&0) { self.plurals.0 } else { [0, 0] };
        for (id, form) in ids.zip(chosen) {
            let forms = entry.forms.split(|&byte| byte == 0);
            let form = forms.take(form + 1).last().unwrap_or_default();
            let flaw = left_out.clone().or_else(|| require_translation(form).err());
            self.pairs.push(chunk, entry.line, [id, form, &entry.context], flaw);
        }
    }
}

fn require_translation(forms: &[u8]) -> Result<(), Flaw> {
    if forms.iter().all(|&byte| byte == 0) {
        return flaw(Cause::MissingTranslation, "the msgstr is empty");
    }
    Ok(())
}

impl Entry {
    fn is_header(&self) -> bool {
        self.ids.is_empty() && self.context.is_empty() && !self.is_obsolete && self.defect.is_none()
    }

    fn check(&self) -> Result<(), Flaw> {
        if self.is_obsolete {
            return flaw(Cause::Obsolete, "the entry is commented out with #~");
        }
        if let Some(defect) = &self.defect {
            return flaw(Cause::Malformed, defect);
        }
        require_translation(&self.forms)?;
        if self.is_fuzzy {
            return flaw(Cause::Fuzzy, "the entry is marked as fuzzy");
        }
        if CREDITS.iter().any(|name| self.ids == name.as_bytes() || self.context == name.as_bytes())
        {
            return flaw(Cause::NotForTranslation, "the entry names the translators");
        }
        Ok(())
    }
}
