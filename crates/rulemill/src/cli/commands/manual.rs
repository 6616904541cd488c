//! `rulemill completions` and `rulemill man`, both made from the definitions of the flags.

use std::io::Write;

use anyhow::Result;
use clap::{Args, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::Cli;

#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  rulemill completions bash > ~/.local/share/bash-completion/completions/rulemill"
)]
pub struct CompletionFlags {
    /// The shell
    shell: Shell,
}

#[derive(Debug, Args)]
#[command(after_help = "Example:\n  rulemill man > ~/.local/share/man/man1/rulemill.1")]
pub struct ManFlags {}

pub fn completions(flags: &CompletionFlags) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(flags.shell, &mut Cli::command(), "rulemill", &mut script);
    super::write_all(None, &script)
}

/// One page, with a section for each command.
pub fn man() -> Result<()> {
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    let (whole, mut page) = (Man::new(cli.clone()), Vec::new());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    for command in cli.get_subcommands() {
        let (man, mut section) = (Man::new(command.clone()), Vec::new());
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        let section = String::from_utf8_lossy(&section)
            .replace(".SH DESCRIPTION\n", "")
            .replace(".SH ", ".SS ");
        let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let (name, examples) = (command.get_name().to_uppercase(), examples.replace('-', "\\-"));
        write!(page, ".SH \"RULEMILL {name}\"\n{section}.PP\n.nf\n{examples}\n.fi\n")?;
    }
    super::write_all(None, &page)
}
