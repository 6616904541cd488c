//! Words the settings in an error or a warning as keywords.

use rulemill::{Message, Setting};

use crate::keywords::{CLI, is_switch, keyword_of};

/// The text, and the keywords that it names.
pub fn worded(text: &str) -> (String, Vec<String>) {
    // The reader names a pair in memory as it names a line of a file.
    let message = Message::new(marked(text).replace(" of pair:", " of pair "));
    let mut keywords = Vec::new();
    for keyword in message.settings().map(|setting| keyword_of(&setting.name)) {
        if !keywords.contains(&keyword) {
            keywords.push(keyword);
        }
    }
    (message.worded(as_keyword), keywords)
}

fn flag(name: &str) -> Option<&'static clap::Arg> {
    let mut flags = CLI.get_subcommands().flat_map(clap::Command::get_arguments);
    flags.find(|flag| flag.get_long() == Some(name))
}

fn as_keyword(setting: &Setting) -> String {
    let keyword = keyword_of(&setting.name);
    match &setting.value {
        Some(number) if number.parse::<f64>().is_ok() => format!("`{keyword}={number}`"),
        Some(value) => format!("`{keyword}={value:?}`"),
        None if flag(&setting.name).is_some_and(is_switch) => format!("`{keyword}=True`"),
        None => format!("`{keyword}`"),
    }
}

/// The command's own messages spell flags out, as `--top` or `'--top <N>'`. This marks those as the
/// library marks its settings. What stands in double quotes or backquotes is left alone.
fn marked(text: &str) -> String {
    let (mut marked, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once("--") {
        marked.push_str(before);
        let end = after.find(|next: char| !next.is_ascii_lowercase() && next != '-');
        let (name, mut after_name) = after.split_at(end.unwrap_or(after.len()));
        let is_quoted = ['"', '`'].iter().any(|&quote| marked.matches(quote).count() % 2 == 1);
        let starts_a_word = marked.is_empty() || marked.ends_with([' ', '\'', '(']);
        if is_quoted || !starts_a_word || flag(name).is_none() {
            marked.push_str("--");
            rest = after;
            continue;
        }
        if let Some((_, after_value)) =
            after_name.strip_prefix(" <").and_then(|value| value.split_once('>'))
        {
            after_name = after_value.trim_start_matches("...");
        }
        if marked.ends_with('\'') && after_name.starts_with('\'') {
            marked.pop();
            after_name = &after_name[1..];
        }
        marked.extend(["‹", name, "›"]);
        rest = after_name;
    }
    marked + rest
}
