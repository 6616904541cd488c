//! Signals and limits of the process.

use std::sync::Arc;

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// None of this is needed for a correct result, so failures are ignored.
pub fn prepare() {
    rulemill::allow_many_open_files();
    // With a handler, a file size limit is an error that can be explained, and does not kill.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    if let Ok(mut signals) = Signals::new([SIGINT, SIGTERM]) {
        let _ = std::thread::Builder::new().name("signals".into()).spawn(move || {
            for signal in signals.forever() {
                let _held = rulemill::remove_partial_files();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    }
}
