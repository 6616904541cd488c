//! Markup in text: finding it, removing it, and tracing places back through its removal.

mod accelerator;
mod codes;
mod entity;
mod escape;
mod tag;

use std::borrow::Cow;
use std::ops::Range;

pub use codes::{character_of, is_break};
pub use tag::for_each_tag;

/// A kind of markup that [`Tokenizer::stripping_markup`](crate::Tokenizer::stripping_markup) removes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Markup {
    /// A tag or a comment of HTML or XML.
    Tag,
    /// A named or numeric entity, such as `&eacute;`.
    Entity,
    /// A backslash escape, such as `\n`.
    Escape,
    /// The mark of a menu's key, as in `&File`.
    Accelerator,
    /// A terminal's code for a colour or the like.
    Terminal,
}

/// Takes each piece of markup in ascending order, with the text that it stands for.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(Range<usize>, &str);

/// Each pass works on what the last one left. Tags go before entities, which their attributes may
/// hold, and again after them, since they may have been escaped.
const PASSES: [Markup; 6] = [
    Markup::Escape,
    Markup::Terminal,
    Markup::Tag,
    Markup::Entity,
    Markup::Tag,
    Markup::Accelerator,
];

impl Markup {
    /// The first markup in `text`, and its bytes. `None` if stripping would change nothing.
    ///
    /// ```
    /// use rulemill_tokenizer::Markup;
    ///
    /// assert_eq!(Markup::find("R&D <b>now</b>"), Some((Markup::Tag, 4..7)));
    /// ```
    pub fn find(text: &str) -> Option<(Markup, Range<usize>)> {
        if !may_have_markup(text) {
            return None;
        }
        let mut first: Option<(Markup, Range<usize>)> = None;
        for kind in
            [Markup::Escape, Markup::Terminal, Markup::Tag, Markup::Entity, Markup::Accelerator]
        {
            kind.for_each(text, &[], &mut |place, _| {
                if first.as_ref().is_none_or(|(_, first)| place.start < first.start) {
                    first = Some((kind, place));
                }
            });
        }
        first
    }

    fn for_each(self, text: &str, letters: &[char], visit: Visit<'_>) {
        match self {
            Markup::Tag => tag::for_each(text, visit),
            Markup::Entity => entity::for_each(text, visit),
            Markup::Escape => escape::for_each(text, visit),
            Markup::Terminal => escape::for_each_of_terminal(text, visit),
            Markup::Accelerator => accelerator::for_each(text, letters, visit),
        }
    }
}

fn may_have_markup(text: &str) -> bool {
    memchr::memchr3(b'<', b'&', b'\\', text.as_bytes()).is_some()
        || memchr::memchr3(b'_', b'~', 0x1b, text.as_bytes()).is_some()
}

/// One piece of markup: its bytes before a pass, and those of its replacement after it.
struct Edit {
    old: Range<usize>,
    new: Range<usize>,
}

/// A text without its markup, or with its pieces joined.
pub(crate) struct Stripped<'a> {
    pub text: Cow<'a, str>,
    /// The edits of each pass that made any.
    passes: Vec<Vec<Edit>>,
}

impl<'a> Stripped<'a> {
    /// `text` as it is.
    pub fn new(text: &'a str) -> Self {
        Stripped { text: text.into(), passes: Vec::new() }
    }

    /// None of `letters` is taken for an accelerator's mark.
    pub fn remove_markup(&mut self, letters: &[char]) {
        if may_have_markup(&self.text) {
            for kind in PASSES {
                self.edit(|text, visit| kind.for_each(text, letters, visit));
            }
        }
    }

    /// Makes the replacements that `find` gives.
    pub fn edit(&mut self, find: impl FnOnce(&str, Visit<'_>)) {
        let (mut edited, mut edits, mut done) = (String::new(), Vec::new(), 0);
        find(&self.text, &mut |old, replacement| {
            edited.push_str(&self.text[done..old.start]);
            done = old.end;
            edits.push(Edit { old, new: edited.len()..edited.len() + replacement.len() });
            edited.push_str(replacement);
        });
        if !edits.is_empty() {
            self.text = (edited + &self.text[done..]).into();
            self.passes.push(edits);
        }
    }

    /// Turns ascending places in the stripped text into places in the text as it was.
    pub fn trace_back(&self, places: &mut [Range<usize>]) {
        for edits in self.passes.iter().rev() {
            let (mut passed, mut last_end) = (0, 0);
            // The bytes that one byte came from.
            let mut origin = |at: usize| {
                passed += edits[passed..].iter().take_while(|edit| edit.new.start <= at).count();
                match edits[..passed].last() {
                    Some(edit) if at < edit.new.end => edit.old.clone(),
                    Some(edit) => {
                        edit.old.end + at - edit.new.end..edit.old.end + at - edit.new.end + 1
                    }
                    None => at..at + 1,
                }
            };
            for place in places.iter_mut() {
                // Where one entity gives the end of a word and a whole next one, the first has it.
                *place = if place.start == place.end {
                    last_end..last_end
                } else {
                    origin(place.start).start.max(last_end)..origin(place.end - 1).end
                };
                last_end = place.end;
            }
        }
    }
}
