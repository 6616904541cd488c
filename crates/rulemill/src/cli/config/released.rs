//! Keeps old config files' meaning when a command gains a flag.
//!
//! A key outside the commands' tables reaches every command that has the flag. A file that was
//! written for a release may rely on a command ignoring a key that it lacked then.

const FLAGS: &str = include_str!("released.txt");

/// Whether some release accepted `key` in a config file, but had no such flag for `command`.
pub fn was_ignored(command: &str, key: &str) -> bool {
    let rows = || {
        FLAGS
            .lines()
            .filter(|line| !line.starts_with('#'))
            .map(|line| Vec::from_iter(line.split(' ')))
    };
    rows()
        .filter(|own| own[1] == command && !own[2..].contains(&key))
        .any(|own| rows().any(|other| other[0] == own[0] && other[2..].contains(&key)))
}
