//! Turns off on the command line a switch that a config file turns on.
//!
//! This works on the words of the command line, before they are parsed, so a new switch needs
//! nothing: `--no-strict` or `--strict=false` turns off `--strict`, and `--null` turns off `--no-null`.

use std::ffi::OsString;

use clap::{Arg, ArgAction, Command};

/// Takes what turns a switch off out of `arguments`, along with any earlier use of that switch.
/// Gives the names of those switches.
pub fn take_turned_off(cli: &Command, arguments: &mut Vec<OsString>) -> Vec<String> {
    let Some(command) = arguments.get(1).and_then(|name| cli.find_subcommand(name)) else {
        return Vec::new();
    };
    let flags = arguments.iter().take_while(|argument| *argument != "--").count();
    let positional = arguments.split_off(flags);
    let mut turned_off = Vec::new();
    for argument in std::mem::take(arguments) {
        match argument.to_str().and_then(|text| setting(command, text)) {
            None => arguments.push(argument),
            Some((_, name, true)) => arguments.push(format!("--{name}").into()),
            Some((switch, name, false)) => {
                let long = format!("--{name}");
                let short = switch.get_short().map(|letter| format!("-{letter}"));
                arguments.retain(|earlier| {
                    *earlier != *long && short.as_deref().is_none_or(|short| earlier != short)
                });
                turned_off.push(name.into());
            }
        }
    }
    arguments.extend(positional);
    turned_off
}

/// The switch that `argument` sets in a spelling other than its own, its name, and its new state.
fn setting<'a>(command: &'a Command, argument: &str) -> Option<(&'a Arg, &'a str, bool)> {
    let named = |name: &str| command.get_arguments().find(|flag| flag.get_long() == Some(name));
    let typed = argument.strip_prefix("--")?;
    let (switch, is_on) = match typed.split_once('=') {
        Some((name, state)) => (named(name)?, state.parse().ok()?),
        None if named(typed).is_some() => return None,
        None => {
            let opposite = typed.strip_prefix("no-").and_then(named);
            (opposite.or_else(|| named(&format!("no-{typed}")))?, false)
        }
    };
    let is_switch = matches!(switch.get_action(), ArgAction::SetTrue);
    is_switch.then_some((switch, switch.get_long()?, is_on))
}
