//! Config files. Each key is turned into the flag of the same name, so the two cannot differ.
//!
//! From strongest to weakest: the command line, a `[[corpus]]` table, the command's own table (such
//! as `[extract]`), the top level. The top level may hold keys that only other commands take.

mod ownership;
mod released;
mod switches;

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, CommandFactory, FromArgMatches, Parser, ValueHint};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub use self::ownership::Configured;
use crate::cli::commands::Command;
use crate::cli::flags::{CORPUS_FILES, GHKM_RIVALS, check_kind_flags, raw_flag_replaces};
use crate::cli::{Cli, usage};

/// The command once for each corpus that a config file names, or else just once.
pub fn parse(mut arguments: Vec<OsString>) -> Result<Vec<Command>> {
    let turned_off = switches::take_turned_off(&Cli::command(), &mut arguments);
    // A required flag may be in the config file, which is not known yet.
    let mut cli =
        Cli::command().mut_subcommands(|command| command.mut_args(|flag| flag.required(false)));
    let typed = cli.clone().ignore_errors(true).try_get_matches_from(&arguments)?;
    let Some((name, typed)) = typed.subcommand() else {
        return Ok(vec![Cli::try_parse_from(&arguments)?.command]);
    };
    cli.build();
    let config = typed.try_get_one::<PathBuf>("config").ok().flatten();
    let additions = match config {
        Some(path) => {
            let text = rulemill::reader::read_text(path)?;
            Config { path, text, cli: &cli, command: name }.flags(typed, &turned_off)?
        }
        None => vec![Layer::new()],
    };
    let mut commands = Vec::new();
    for added in additions {
        let flags = added.values().flatten();
        let matches = Cli::command()
            .try_get_matches_from(arguments[..2].iter().chain(flags).chain(&arguments[2..]))?;
        if let Some((_, all)) = matches.subcommand() {
            check_kind_flags(all, |flag| is_typed(typed, flag)).map_err(usage)?;
        }
        let mut command = Cli::from_arg_matches(&matches)?.command;
        if let Some(run) = command.run_flags() {
            run.configured = Configured { command: name.into(), keys: added.into_keys().collect() };
        }
        commands.push(command);
    }
    Ok(commands)
}

fn is_typed(typed: &ArgMatches, flag: &str) -> bool {
    let id = flag.replace('-', "_");
    typed.try_contains_id(&id).is_ok() && typed.value_source(&id) == Some(ValueSource::CommandLine)
}

/// Each key with its flags.
type Layer = BTreeMap<String, Vec<OsString>>;

struct Config<'a> {
    path: &'a Path,
    text: String,
    cli: &'a clap::Command,
    command: &'a str,
}

impl<'a> Config<'a> {
    /// The flags to add to those that were typed, for each corpus.
    fn flags(&self, typed: &ArgMatches, turned_off: &[String]) -> Result<Vec<Layer>> {
        let top = DeTable::parse(&self.text).map_err(|error| {
            let message = format!("{}; write each line as key = \"value\"", error.message());
            self.mistake(error.span().map_or(0, |span| span.start), message)
        })?;
        let mut shared = [Layer::new(), Layer::new()];
        let (mut corpora, mut own_table) = (Vec::new(), None);
        for (key, value) in top.get_ref() {
            match (key.get_ref().as_ref(), value.get_ref()) {
                ("corpus", DeValue::Array(tables)) => {
                    for table in tables {
                        let DeValue::Table(table) = table.get_ref() else {
                            let message = "write each corpus as a [[corpus]] table".into();
                            return Err(self.mistake(key.span().start, message));
                        };
                        corpora.push(self.layer(table, false)?);
                    }
                }
                (name, DeValue::Table(table)) if name == self.command => {
                    shared[0] = self.layer(table, true)?;
                    own_table = Some((key.span().start, table));
                }
                (name, DeValue::Table(_)) if self.cli.find_subcommand(name).is_some() => {}
                _ => shared[1].extend(self.entry(key, value.get_ref(), false)?),
            }
        }
        if let Some((offset, table)) = own_table {
            let is_replaced =
                is_typed(typed, "kind") || corpora.iter().any(|corpus| corpus.contains_key("kind"));
            self.check_own_table(offset, table, &shared, is_replaced)?;
        }
        if corpora.is_empty() || CORPUS_FILES.iter().any(|(flag, _)| is_typed(typed, flag)) {
            corpora = vec![Layer::new()];
        }
        let turned_off: Layer =
            turned_off.iter().map(|switch| (switch.clone(), Vec::new())).collect();
        let merged = |corpus| merge(typed, [&turned_off, corpus, &shared[0], &shared[1]]);
        Ok(corpora.iter().map(merged).collect())
    }

    /// Keys in the command's own table are meant for it, so none may go unused, unless the kind
    /// that they were for is replaced.
    fn check_own_table(
        &self,
        offset: usize,
        table: &DeTable<'_>,
        [own, top]: &[Layer; 2],
        kind_is_replaced: bool,
    ) -> Result<()> {
        if let Some(key) =
            table.keys().find(|key| !own.contains_key(&key.get_ref().replace('_', "-")))
        {
            let message = format!("`{}` has no `{}`; remove it", self.command, key.get_ref());
            return Err(self.mistake(key.span().start, message));
        }
        let kind = own.get("kind").or(top.get("kind")).cloned().unwrap_or_default();
        match self.alone(kind).as_ref().map(ArgMatches::subcommand) {
            Ok(Some((_, flags))) if !kind_is_replaced => {
                check_kind_flags(flags, |flag| own.get(flag).is_some_and(|set| !set.is_empty()))
                    .map_err(|message| self.mistake(offset, message))
            }
            _ => Ok(()),
        }
    }

    /// The command with just these flags.
    fn alone(&self, flags: Vec<OsString>) -> Result<ArgMatches, clap::Error> {
        let arguments = ["rulemill".into(), self.command.into()].into_iter().chain(flags);
        self.cli.clone().try_get_matches_from(arguments)
    }

    fn layer(&self, table: &DeTable<'_>, is_own: bool) -> Result<Layer> {
        let entries = table.iter().map(|(key, value)| self.entry(key, value.get_ref(), is_own));
        entries.filter_map(Result::transpose).collect()
    }

    /// The key's flags, unless it is for other commands only. `is_own` in the command's own table.
    fn entry(
        &self,
        key: &Spanned<impl AsRef<str>>,
        value: &DeValue<'_>,
        is_own: bool,
    ) -> Result<Option<(String, Vec<OsString>)>> {
        let name = key.get_ref().as_ref().replace('_', "-");
        let mistake = |message: String| self.mistake(key.span().start, message);
        let flag_of = |command: &'a clap::Command| {
            command.get_arguments().find(|flag| {
                flag.get_long() == Some(&name) && !["config", "help"].contains(&name.as_str())
            })
        };
        let flag = self.cli.find_subcommand(self.command).and_then(flag_of);
        let Some(flag) = flag.filter(|_| is_own || !released::was_ignored(self.command, &name))
        else {
            return match self.cli.get_subcommands().any(|command| flag_of(command).is_some()) {
                true => Ok(None),
                false => Err(mistake(format!(
                    "unknown key `{name}`; the keys are the flags of `rulemill {} --help`",
                    self.command
                ))),
            };
        };
        let values: Vec<&DeValue<'_>> = match value {
            DeValue::Array(values) if matches!(flag.get_action(), clap::ArgAction::Append) => {
                values.iter().map(Spanned::get_ref).collect()
            }
            value => vec![value],
        };
        let flags = values
            .into_iter()
            .filter_map(|value| self.as_flag(flag, &name, value).map_err(mistake).transpose());
        let flags: Vec<OsString> = flags.collect::<Result<_>>()?;
        // Parsed alone, so that a wrong value is blamed on its line.
        match self.alone(flags.clone()) {
            Err(error) if error.kind() != clap::error::ErrorKind::MissingRequiredArgument => {
                let message = error.to_string();
                let first_paragraph = message.trim_start_matches("error: ").split("\n\n").next();
                Err(mistake(first_paragraph.unwrap_or_default().into()))
            }
            _ => Ok(Some((name, flags))),
        }
    }

    fn as_flag(
        &self,
        flag: &Arg,
        name: &str,
        value: &DeValue<'_>,
    ) -> Result<Option<OsString>, String> {
        let text: OsString = match (value, flag.get_action().takes_values()) {
            (DeValue::Boolean(is_set), false) => {
                return Ok(is_set.then(|| format!("--{name}").into()));
            }
            (_, false) => return Err(format!("`{name}` must be true or false")),
            (DeValue::String(text), _) if text.contains(char::REPLACEMENT_CHARACTER) => {
                return Err(format!("the value of `{name}` is not UTF-8; save the file as UTF-8"));
            }
            (DeValue::String(text), _) if flag.get_value_hint() == ValueHint::AnyPath => {
                self.resolve(text).into()
            }
            (DeValue::String(text), _) => text.as_ref().into(),
            (DeValue::Integer(number), _) => number.to_string().into(),
            (DeValue::Float(number), _) => number.to_string().into(),
            _ => return Err(format!("`{name}` must be one string or number")),
        };
        Ok(Some([format!("--{name}=").into(), text].into_iter().collect()))
    }

    /// Paths start from the config file's folder, so that it means the same from anywhere.
    fn resolve(&self, path: &str) -> PathBuf {
        let is_in_a_folder = self.path.is_file() && !self.path.starts_with("/dev");
        let folder = self.path.parent().filter(|_| path != "-" && is_in_a_folder);
        folder.map_or_else(|| path.into(), |folder| folder.join(path))
    }

    fn mistake(&self, offset: usize, message: String) -> anyhow::Error {
        let line = self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
        usage(format!("{}:{line}: {message}", self.path.display()))
    }
}

/// The flags of `layers`, strongest first, that nothing stronger replaces.
fn merge(typed: &ArgMatches, layers: [&Layer; 4]) -> Layer {
    let replaces = |flag: &str, key: &str| {
        let mut rivalries = CORPUS_FILES.iter().chain(&GHKM_RIVALS);
        flag == key
            || raw_flag_replaces(flag, key)
            || rivalries.any(|(own, rivals)| *own == flag && rivals.contains(&key))
    };
    let ids = typed.ids().map(|id| id.as_str().replace('_', "-"));
    let mut stronger: HashSet<String> = ids.filter(|flag| is_typed(typed, flag)).collect();
    // A switch that is off replaces its own key, but none of its rivals.
    let (mut off, mut merged) = (HashSet::new(), Layer::new());
    for layer in layers {
        let is_replaced =
            |key: &String| off.contains(key) || stronger.iter().any(|flag| replaces(flag, key));
        merged.extend(layer.clone().into_iter().filter(|(key, _)| !is_replaced(key)));
        for (key, flags) in layer {
            if flags.is_empty() { &mut off } else { &mut stronger }.insert(key.clone());
        }
    }
    merged
}
