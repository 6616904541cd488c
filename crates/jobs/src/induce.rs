//! `induce`: an invertible translation grammar from bracketed text.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use rulemill_bitext::counted;
use rulemill_inducer::{
    BracketedText, Candidates, Format, InducedRule, Lexicon, Notation, PairResult, Rule, Settings,
};
use rulemill_reader::{Lines, Place};
use rulemill_writer::{Output, Sink};

use crate::{Error, JobFiles, Progress, Runner};

/// How many of the pairs that are not regenerated a warning names.
const NAMED_PAIRS: usize = 5;

/// A grammar to induce.
///
/// ```
/// use rulemill_jobs::{Induce, Runner};
///
/// let mut job = Induce::new(vec!["(rot)ADJ (Haus)N ||| (maison)N (rouge)ADJ"].into());
/// job.settings.matches_tags = true;
/// let (rules, pairs, _) = job.collect(&Runner::default())?;
/// assert_eq!(rules[1].to_string(), "(rot)ADJ ||| (rouge)ADJ");
/// assert_eq!(pairs[0].status.name(), "regenerated");
/// # Ok::<(), rulemill_jobs::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Induce {
    /// Lines of `source ||| target`, read in turn.
    pub bitext: Vec<Lines>,
    /// Source sentences with their target sentences, read in turn after [`Self::bitext`].
    pub sides: Vec<[Lines; 2]>,
    /// How the source and the target are written. Trees can only come in [`Self::sides`].
    pub notations: [Notation; 2],
    /// Whether every subsequence of each sentence is a bracket.
    pub all_brackets: bool,
    /// Whether words carry their lemmas, as in `das|art`. The rules are then made of lemmas, and
    /// keep the forms in which they were seen.
    pub lemmas: bool,
    /// The encoding of the text's files, if it is not Unicode.
    pub encoding: Option<String>,
    /// Prior translations: lines of `source ||| target ||| p`, which may have variables, or word
    /// tables of `lex`.
    pub lexicons: Vec<Lines>,
    /// What limits and weighs the candidates.
    pub settings: Settings,
    /// Whether to give every candidate rule, and not the invertible grammar.
    pub unfiltered: bool,
    /// How rules are written.
    pub format: Format,
    /// Where [`Self::run`] writes the rules; `None` is standard output.
    pub output: Option<PathBuf>,
    /// Where [`Self::run`] and [`Self::write_to`] write the result of each pair. That is JSON lines
    /// if the rules are or if `.jsonl` is in the name, and else text for reading.
    pub per_pair: Option<PathBuf>,
}

/// What an induction did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Induced {
    /// The pairs that were used.
    pub pairs: u64,
    /// The pairs that were skipped.
    pub skipped: u64,
    /// The rules that were given.
    pub rules: u64,
    /// The pairs that the grammar derives. `None` if there was no filter.
    pub regenerated: Option<u64>,
    /// What was skipped, lost or perhaps misread.
    pub warnings: Vec<String>,
}

/// What an induction gives: first every rule, and then every pair.
enum Product<'a> {
    Rule(Rule<'a>),
    Pair(Box<PairResult>),
}

impl Induce {
    /// The grammar of lines of `source ||| target`, with the default settings.
    pub fn new(bitext: Lines) -> Induce {
        Induce { bitext: vec![bitext], ..Induce::default() }
    }

    /// What it reads and writes.
    pub fn files(&self) -> JobFiles {
        self.inputs().writing("output", &self.output).writing("per-pair", &self.per_pair)
    }

    fn inputs(&self) -> JobFiles {
        let texts = self.bitext.iter().chain(self.sides.as_flattened()).chain(&self.lexicons);
        JobFiles::default().reading(texts.filter_map(Lines::path))
    }

    /// Writes the rules to [`Self::output`].
    pub fn run(&self, runner: &Runner) -> Result<Induced, Error> {
        self.validate(&self.files())?;
        self.write(Sink::create(self.output.as_deref())?, runner)
    }

    /// Writes the rules to `writer`.
    pub fn write_to(&self, writer: impl Write, runner: &Runner) -> Result<Induced, Error> {
        self.validate(&self.inputs().writing("per-pair", &self.per_pair))?;
        self.write(Sink::writer(&mut BufWriter::new(writer)), runner)
    }

    /// Gives the rules and, unless they are unfiltered, the result of each pair. These come on top of
    /// the memory budget.
    pub fn collect(
        &self,
        runner: &Runner,
    ) -> Result<(Vec<InducedRule>, Vec<PairResult>, Induced), Error> {
        self.validate(&self.inputs())?;
        let (mut rules, mut pairs) = (Vec::new(), Vec::new());
        let induced = self.induce(true, runner, |product| {
            match product {
                Product::Rule(rule) => rules.push(rule.into()),
                Product::Pair(pair) => pairs.push(*pair),
            }
            Ok(())
        })?;
        Ok((rules, pairs, induced))
    }

    /// `files` are those that the call touches.
    fn validate(&self, files: &JobFiles) -> Result<(), Error> {
        files.check()?;
        self.settings.validate().map_err(|error| Error::Usage(error.to_string()))?;
        let mistake = if self.bitext.is_empty() && self.sides.is_empty() {
            "give ‹bitext› with lines of `source ||| target`, or ‹source› and ‹target›"
        } else if !self.bitext.is_empty() && self.notations.contains(&Notation::Trees) {
            "‹bitext› cannot hold parse trees; give ‹source-trees› or ‹target-trees›"
        } else if self.unfiltered && self.per_pair.is_some() {
            "‹per-pair› shows what the filter chose, so leave out ‹unfiltered›"
        } else {
            return Ok(());
        };
        Err(Error::Usage(mistake.into()))
    }

    fn write(&self, mut grammar: Sink<'_>, runner: &Runner) -> Result<Induced, Error> {
        let mut per_pair = self.per_pair.as_deref().map(Output::create_aside).transpose()?;
        let name = self.per_pair.as_deref().and_then(|path| path.file_name()).unwrap_or_default();
        let is_json = self.format == Format::Jsonl || name.to_string_lossy().contains(".jsonl");
        // It waits for the first rule, so that a run that fails writes nothing.
        let mut header = self.format.header();
        let induced = self.induce(per_pair.is_some(), runner, |product| match product {
            Product::Rule(rule) => {
                grammar.write_text(std::mem::take(&mut header).as_bytes())?;
                Ok(grammar.write_text(self.format.line(&rule).as_bytes())?)
            }
            Product::Pair(pair) => {
                if pair.pair == 1 {
                    // Both may go to standard output, so the rules that still wait go out first.
                    grammar.write(&[])?;
                }
                let text = if is_json { pair.json() } else { pair.text() };
                Ok(per_pair.iter_mut().try_for_each(|output| output.write_text(text.as_bytes()))?)
            }
        })?;
        grammar.commit()?;
        per_pair.map(Output::commit).transpose()?;
        Ok(induced)
    }

    fn induce(
        &self,
        gives_pairs: bool,
        runner: &Runner,
        mut give: impl FnMut(Product<'_>) -> Result<(), Error>,
    ) -> Result<Induced, Error> {
        // A read that was cancelled fails, but the cancelling is what to report.
        let read = self.read(runner);
        let (text, lexicon) = runner.check_cancelled().and(read)?;
        let candidates = Candidates::generate(&text, &lexicon, &self.settings, runner)?;
        let (pairs, skipped) = (text.len() as u64, text.skipped());
        let mut warnings = [text.warnings(), candidates.warnings()].concat();
        warnings.extend(lexicon.warning());
        warnings.extend(self.warn_of_unused_priors(&lexicon, &candidates));
        let mut rules = 0;
        let mut give_rule = |rule| {
            rules += 1;
            runner.check_cancelled().and_then(|()| give(Product::Rule(rule)))
        };
        let mut regenerated = None;
        if self.unfiltered {
            candidates.for_each_while(runner, || runner.check_cancelled(), give_rule)?;
        } else {
            let filtered = candidates.filter_pairs(runner)?;
            filtered.rules().try_for_each(&mut give_rule)?;
            regenerated = Some(filtered.regenerated() as u64);
            warnings.extend(warn_of_lost_pairs(&Vec::from_iter(filtered.not_regenerated())));
            if gives_pairs {
                let mut progress =
                    Progress::start(runner, "derive", "pairs", Some(pairs + skipped));
                for pair in filtered.pairs() {
                    progress.update(pair.pair, pair.pair);
                    runner.check_cancelled()?;
                    give(Product::Pair(Box::new(pair)))?;
                }
            }
        }
        runner.check_cancelled()?;
        Ok(Induced { pairs, skipped, rules, regenerated, warnings })
    }

    fn warn_of_unused_priors(
        &self,
        lexicon: &Lexicon,
        candidates: &Candidates<'_>,
    ) -> Option<String> {
        let warning = if lexicon.has_generalizations()
            && candidates.generalizations_with_prior() == 0
        {
            "no entry of ‹lexicon› matches among those with variables; check their words and tags, \
             and that each variable stands for a bracket on both sides"
        } else if !self.lexicons.is_empty() && candidates.with_prior() == 0 {
            "no entry of ‹lexicon› matches two brackets of a pair; check its languages and its \
             case, and that lines with ||| have the source first"
        } else {
            return None;
        };
        let advice = if self.lemmas { "; with ‹lemmas›, its words must be lemmas" } else { "" };
        Some(format!("{warning}{advice}"))
    }

    fn read(&self, runner: &Runner) -> Result<(BracketedText, Lexicon), Error> {
        let encoding = self.encoding.as_deref();
        let mut text = match self.all_brackets {
            true => BracketedText::with_all_brackets(),
            false => BracketedText::default(),
        };
        if self.lemmas {
            text = text.with_lemmas();
        }
        for lines in &self.bitext {
            text.read_pairs(lines, self.notations, encoding, runner)?;
        }
        for sides in &self.sides {
            text.read_parallel(sides.each_ref(), self.notations, encoding, runner)?;
        }
        let first = self.bitext.iter().chain(self.sides.iter().flatten()).next();
        if let Some(first) = first.filter(|_| text.is_empty()) {
            let advice = match text.warnings() {
                causes if causes.is_empty() => "give lines such as `(a) b ||| b' (a')`".into(),
                causes => causes.join("; "),
            };
            let message = format!("the input has no usable pair; {advice}");
            let place = Place { path: first.name().into(), line: 1 };
            return Err(rulemill_reader::Error::Format { place, message }.into());
        }
        let mut lexicon = Lexicon::default();
        for lines in &self.lexicons {
            // `lex` writes UTF-8 whatever it read, so the text's encoding is not for its tables.
            lexicon.read_lines(lines, None, Some(&text), runner)?;
        }
        Ok((text, lexicon))
    }
}

fn warn_of_lost_pairs(numbers: &[u64]) -> Option<String> {
    let named = numbers.iter().take(NAMED_PAIRS).map(u64::to_string);
    let named: Vec<String> =
        named.chain((numbers.len() > NAMED_PAIRS).then(|| "…".into())).collect();
    (!numbers.is_empty()).then(|| {
        format!(
            "the grammar does not regenerate {} (pair {}), since a side can have only one \
             translation; ‹per-pair› shows the rules in the way",
            counted(numbers.len() as u64, "pair"),
            named.join(", ")
        )
    })
}
