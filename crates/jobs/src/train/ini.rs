//! The `moses.ini` of a finished model.

use std::fs::File;
use std::path::Path;

use rulemill_extractor::{HieroOptions, Kind};
use rulemill_writer::{MosesIni, Output, Search};

use super::Train;
use super::folder::{
    GLUE, LANGUAGE_MODEL, MOSES_INI, ModelFolder, PHRASE_TABLE, REORDERING_TABLE, RULE_TABLE,
    UNKNOWN_LABELS, refusal,
};
use crate::{Error, Extract};

/// Only the decoder reads the language model, and a wrong name must not wait for that.
pub(super) fn check_language_model(job: &Train) -> Result<(), Error> {
    let Some(path) = &job.language_model else { return Ok(()) };
    if path.exists() && !path.is_file() {
        return Err(Error::Usage(format!("‹lm› must be a file, and {} is not", path.display())));
    }
    File::open(path).map(drop).map_err(|cause| unreadable(path, cause))
}

fn unreadable(path: &Path, cause: std::io::Error) -> Error {
    rulemill_reader::Error::Open { path: path.into(), cause }.into()
}

/// The span of Hiero rules, unless it is the default.
fn chosen_span(kind: Kind) -> Option<u32> {
    let Kind::Hiero(options) = kind else { return None };
    Some(options.max_span).filter(|&span| span != HieroOptions::default().max_span)
}

/// Writes it with full paths, since Moses looks for files from wherever it is run. Gives warnings.
pub(super) fn write(
    job: &Train,
    table: &Extract,
    folder: &ModelFolder,
) -> Result<Vec<String>, Error> {
    let full = folder.path.canonicalize().map_err(|cause| refusal(&folder.path, &cause))?;
    let prefix = MosesIni::spell(&full).map(|path| format!("{path}/"));
    let file = |name: &str| format!("{}{name}", prefix.as_deref().unwrap_or_default());
    let mut language_model = None;
    if let Some(path) = &job.language_model {
        let path = path.canonicalize().map_err(|cause| unreadable(path, cause))?;
        let inside = path.strip_prefix(&full).ok().and_then(MosesIni::spell);
        language_model = Some(match (MosesIni::spell(&path), inside) {
            (Some(path), _) => path.into(),
            (None, Some(name)) => file(name),
            (None, None) => folder.link(LANGUAGE_MODEL, &path).map(|()| file(LANGUAGE_MODEL))?,
        });
    }
    let [phrases, reordering, rules, glue, labels] =
        [PHRASE_TABLE, REORDERING_TABLE, RULE_TABLE, GLUE, UNKNOWN_LABELS].map(file);
    let (path, search) = match (table.kind, &table.reordering) {
        (Kind::Phrase(options), Some(settings)) => {
            let reordering = (settings.model, reordering.as_str());
            (&phrases, Search::Phrases { max_length: options.max_length, reordering })
        }
        (kind, _) => {
            let tree_side = table.input.corpus.tree_side().filter(|_| kind.is_labelled());
            let unknown_labels = table.unknown_labels.as_ref().map(|_| labels.as_str());
            let max_span = job.max_chart_span.or(chosen_span(kind));
            (&rules, Search::Chart { max_span, glue: &glue, tree_side, unknown_labels })
        }
    };
    let has_filled_links = table.input.align.as_ref().is_some_and(|align| align.fill);
    let ini = MosesIni {
        table: path,
        search,
        language_model: language_model.as_deref(),
        has_filled_links,
    };
    let mut output = Output::create(Some(&folder.file(MOSES_INI)))?;
    output.write_text(ini.render().as_bytes())?;
    output.commit()?;
    let warning = || {
        let folder = full.display();
        format!(
            "a path in {MOSES_INI} cannot have a space or a #, so run Moses from inside {folder}"
        )
    };
    Ok(prefix.is_none().then(warning).into_iter().collect())
}
