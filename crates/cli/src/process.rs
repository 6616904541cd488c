//! Signals and limits of the process.

use std::sync::Arc;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// A run keeps up to 512 pieces open, and each thread some runs to merge.
const WANTED_FILES: u64 = 8192;

/// None of this is needed for a correct result, so failures are ignored.
pub fn prepare() {
    let files = getrlimit(Resource::Nofile);
    if files.current.is_some_and(|current| current < WANTED_FILES) {
        let current = Some(files.maximum.map_or(WANTED_FILES, |maximum| maximum.min(WANTED_FILES)));
        let _ = setrlimit(Resource::Nofile, Rlimit { current, ..files });
    }
    // With a handler, a file size limit is an error that can be explained, and does not kill.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    if let Ok(mut signals) = Signals::new([SIGINT, SIGTERM]) {
        let _ = std::thread::Builder::new().name("signals".into()).spawn(move || {
            for signal in signals.forever() {
                let _held = rulemill::writer::remove_partial_files();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    }
}
