//! `rulemill train`

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Arg, Args};
use rulemill::{LinkUse, Step, Train, TrainStep, Trained};

use crate::cli::flags::{
    AlignerFlags, CorpusFlags, KindFlags, RawFlags, RuleKind, RunFlags, StepFlags, TableFlags,
    choices,
};
use crate::cli::report;

const EXAMPLES: &str = "\
Examples:
  rulemill train --source fr.gz --target en.gz --lm en.arpa -o model
  rulemill train --tmx memory.tmx --source-lang fr --target-lang en --lowercase -o model
  rulemill train --kind ghkm --source fr --target-trees en.ptb --align links -o model";

/// Spells words as the tables do.
const ESCAPE: &str = r"sed 's/|/\&#124;/g; s/\[/\&#91;/g; s/]/\&#93;/g'";

const KINDS: [(&str, RuleKind, &str); 3] = [
    ("phrase", RuleKind::Phrase, ""),
    ("hiero", RuleKind::Hiero, ""),
    ("ghkm", RuleKind::Ghkm, ""),
];

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, mut_args = adapt_flag)]
pub struct Flags {
    /// The model's folder: new, empty, or left by the same command, which then resumes
    #[arg(short, long, value_name = "FOLDER")]
    pub output: PathBuf,
    /// The kind of model
    #[arg(long, default_value = "phrase", value_parser = choices(&KINDS))]
    kind: RuleKind,
    /// A language model of the target language (ARPA or KenLM), for moses.ini to name
    #[arg(long, value_name = "FILE")]
    lm: Option<PathBuf>,
    /// The text is raw: split it into words and clean it first. The flags for raw text imply this
    #[arg(long)]
    prepare: bool,
    /// Add no weaker links for free words, which makes the table far larger
    #[arg(long)]
    no_fill: bool,
    #[command(flatten)]
    aligner: AlignerFlags,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    pub corpus: CorpusFlags,
    #[command(flatten)]
    raw: RawFlags,
    #[command(flatten)]
    limits: KindFlags,
    #[command(flatten)]
    pub run: RunFlags,
    #[command(flatten)]
    pub steps: StepFlags,
}

fn adapt_flag(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "work_dir" => flag.help(
            "Keep unfinished work here [default: inside --output, until the model is finished]",
        ),
        "max_span" => flag.help(
            "hiero: the most words that a rule covers, in the text and in the decoder [default: 10 \
             in the text, 20 in the decoder]",
        ),
        _ => flag,
    }
}

pub fn run(flags: &Flags) -> Result<()> {
    let (job, runner) = (job(flags)?, flags.steps.runner(&flags.run));
    let (part, pending) = (|work| job.run_part(work, &runner), |tasks| job.pending(tasks, &runner));
    let Some((step, trained)) =
        flags.steps.drive(TrainStep::Extract(Step::Join), || job.run(&runner), part, pending)?
    else {
        return Ok(());
    };
    if step == TrainStep::Extract(Step::Join) {
        summarize(flags, &job, &trained);
        return Ok(());
    }
    let mut summary = vec![flags.steps.done(step)];
    summary.extend(prepared(&job, &trained));
    if let Some(made) = &trained.extracted {
        report::repaired(&made.repaired);
        summary.extend(
            (step == TrainStep::Extract(Step::Encode)).then(|| report::corpus(&made.tally)),
        );
    }
    summary.extend(trained.validation.as_ref().map(report::validation));
    flags.run.summarize(summary.join(", "));
    Ok(())
}

pub fn job(flags: &Flags) -> Result<Train> {
    let mut job = if flags.prepare || flags.raw.is_given() {
        let prepare = flags.corpus.as_raw(flags.raw.job(&flags.corpus.text)?)?;
        let mut job = Train::from_raw(prepare, &flags.output);
        job.table.input.corpus.options.swap_sides = flags.corpus.options().swap_sides;
        job
    } else {
        Train::new(flags.corpus.input_for(LinkUse::IfGiven)?, &flags.output)
    };
    job.table.kind = flags.limits.settings(flags.kind);
    flags.table.apply(&mut job.table);
    job.table.work_dir.clone_from(&flags.steps.work_dir);
    job.max_chart_span = flags.limits.max_span.filter(|_| flags.kind == RuleKind::Hiero);
    job.language_model.clone_from(&flags.lm);
    flags.run.guard(job.files().reading(flags.aligner.files()), None)?;
    job.align.fill = !flags.no_fill;
    flags.aligner.apply(&mut job.align, flags.corpus.options().zero_based)?;
    Ok(job)
}

fn prepared(job: &Train, trained: &Trained) -> Option<String> {
    Some(report::prepared(job.prepare.as_ref()?, trained.prepared.as_ref()?))
}

pub fn summarize(flags: &Flags, job: &Train, trained: &Trained) {
    let mut summary = Vec::from_iter(prepared(job, trained));
    match &trained.extracted {
        Some(made) => {
            let verb = if trained.is_aligned { "aligned" } else { "read" };
            summary.push(format!("{verb} {}", super::extract::outcome(made)));
            summary.extend(
                (trained.is_resumed && flags.steps.step.is_none())
                    .then(|| "resumed an earlier run".into()),
            );
        }
        None => summary.push("the table was already finished".into()),
    }
    if flags.steps.step.is_none() {
        summary.extend(trained.damaged.iter().map(|path| format!("made {} again", path.display())));
    }
    summary.extend(trained.validation.as_ref().map(report::validation));
    trained.warnings.iter().for_each(report::warn);
    summary.push(format!("wrote {}", trained.moses_ini.display()));
    flags.run.summarize(summary.join("; "));
    if job.language_model.is_none() {
        let text = target_text(job, trained).unwrap_or("TARGET-TEXT".into());
        let model = quoted(&job.folder.join("lm.arpa"));
        flags.run.advise(format_args!(
            "The model has no language model yet, so it will translate poorly. Make one with KenLM:\n  \
             gzip -dcf {text} | {ESCAPE} | lmplz -o 5 > {model}\n\
             Then run this command again with --lm {model}, which only rewrites moses.ini."
        ));
    }
}

/// The files that hold the target sentences alone, if `gzip -dcf` gives them as the model has them.
fn target_text(job: &Train, trained: &Trained) -> Option<String> {
    if let Some(prepared) = &trained.target_text {
        return Some(quoted(prepared));
    }
    let corpus = &job.table.input.corpus;
    let names = corpus.parts.iter().map(|files| {
        let path =
            if corpus.options.swap_sides { &files.source } else { &files.target }.as_ref()?;
        let extension = path.extension().unwrap_or_default();
        let needs_other_program = ["zst", "xz", "bz2", "zip"].iter().any(|name| extension == *name);
        (path.is_file() && !needs_other_program).then(|| quoted(path))
    });
    let names = names.collect::<Option<Vec<_>>>()?;
    (!names.is_empty() && corpus.options.encoding.is_none()).then(|| names.join(" "))
}

/// A path as one word for a shell.
fn quoted(path: &Path) -> String {
    let path = path.to_string_lossy();
    match path.chars().all(|character| character.is_alphanumeric() || "/._-".contains(character)) {
        true => path.into(),
        false => format!("'{}'", path.replace('\'', r"'\''")),
    }
}
