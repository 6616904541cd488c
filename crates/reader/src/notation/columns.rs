//! Which field of a bitext's lines holds what. Mostly they are the source, the target and the
//! links, but a spreadsheet or a script may add ids, scores, empty columns and quoting.

use super::bitext::Separator;
use super::quoting::Quoting;
use super::row::{Ending, Row};
use super::{ids, links, nearly_all};
use crate::Cause;
use crate::flaw::{Flaw, excerpt, flaw};

/// What a column holds in the first lines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Content {
    /// In most lines.
    Empty,
    Links,
    Integers,
    Scores,
    /// Single words with a number in them.
    Names,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Source,
    Target,
    Links,
    Id,
    Unused,
    Empty,
}

/// The fields of one line. Those that it lacks are empty.
#[derive(Debug, Default)]
pub(crate) struct Fields<'a> {
    pub sides: [&'a str; 2],
    pub links: &'a str,
    pub id: &'a str,
}

#[derive(Debug)]
pub(crate) struct Columns {
    pub separator: Separator,
    quoting: Quoting,
    pub contents: Vec<Content>,
    /// `None` for the usual order.
    roles: Option<Vec<Role>>,
    /// Whether the lines have a field for links, even an empty one.
    pub has_field: bool,
}

impl Columns {
    /// `lines` are a file's first that are not blank. `is_cut` if the only one goes on.
    pub fn detect(lines: &[&str], is_cut: bool) -> Columns {
        let separator = Separator::detect(lines.iter().map(|line| line.as_bytes()));
        let quoting =
            if separator == Separator::Tab { Quoting::of_words(lines) } else { Quoting::Never };
        let mut columns =
            Columns { separator, quoting, contents: Vec::new(), roles: None, has_field: true };
        let mut rows: Vec<Vec<String>> = lines.iter().map(|line| columns.cells(line)).collect();
        rows.retain(|row| row.len() > 1);
        if rows.is_empty() || is_cut {
            return columns;
        }
        // A header has no digit. Any other such row says nothing of ids and links either.
        if rows.len() > 1
            && !rows[0].concat().contains(|character: char| character.is_ascii_digit())
        {
            rows.remove(0);
        }
        let width = rows.iter().map(Vec::len).max().unwrap_or(0);
        columns.contents = (0..width).map(|column| content(&rows, column)).collect();
        columns.roles = roles(&columns.contents, separator);
        columns.has_field = match &columns.roles {
            Some(roles) => roles.contains(&Role::Links),
            None => {
                columns.contents.get(2) == Some(&Content::Links)
                    || 2 * rows.iter().filter(|row| row.len() > 2).count() > rows.len()
            }
        };
        columns
    }

    /// The cells of a line, without their quoting and the blanks around them.
    pub fn cells(&self, line: &str) -> Vec<String> {
        let mut row = Row::default();
        if self.quoting.applies_to(line) && row.read_quoted(line.as_bytes(), b'\t') == Ending::Whole
        {
            return (0..row.len())
                .map(|index| String::from_utf8_lossy(row.cell(index)).into())
                .collect();
        }
        self.separator.fields(line).map(|field| field.trim_ascii().into()).collect()
    }

    /// What the field for links holds, if there is one.
    pub fn link_content(&self) -> Option<Content> {
        match self.roles {
            Some(_) => Some(Content::Links),
            None => self.contents.get(2).copied(),
        }
        .filter(|_| self.has_field)
    }

    /// How the lines are read, if that is more than their first fields as they stand.
    pub fn choice(&self) -> Option<String> {
        let quoting =
            if self.quoting == Quoting::Always { ", with a spreadsheet's quoting" } else { "" };
        let roles = self.roles.as_deref().unwrap_or(&[Role::Source, Role::Target]);
        let [source, target] = [Role::Source, Role::Target]
            .map(|role| 1 + roles.iter().take_while(|own| **own != role).count());
        (self.roles.is_some() || !quoting.is_empty())
            .then(|| format!("columns {source} and {target}{quoting}"))
    }

    pub fn has_id(&self) -> bool {
        self.roles.as_ref().is_some_and(|roles| roles.contains(&Role::Id))
    }

    /// Unless `takes_links`, a field with links is one too many. `row` is scratch space.
    #[inline]
    pub fn split<'a>(
        &self,
        line: &'a str,
        takes_links: bool,
        row: &'a mut Row,
    ) -> Result<Fields<'a>, Flaw> {
        if self.quoting.applies_to(line) {
            if row.read_quoted(line.as_bytes(), b'\t') != Ending::Whole {
                let detail = format!(
                    "{} has CSV quoting that is broken or goes on in the next line",
                    excerpt(line)
                );
                return flaw(Cause::Malformed, detail);
            }
            let row = &*row;
            // Only ASCII was taken out, so the cells are still UTF-8.
            let cells = (0..row.len())
                .map(|index| std::str::from_utf8(row.cell(index)).unwrap_or_default());
            return self.pick(cells, takes_links);
        }
        if self.roles.is_some() {
            return self.pick(self.separator.fields(line), takes_links);
        }
        let [source, target, links] = self.separator.split(line, takes_links)?;
        Ok(Fields { sides: [source, target], links, id: "" })
    }

    fn pick<'a>(
        &self,
        cells: impl Iterator<Item = &'a str>,
        takes_links: bool,
    ) -> Result<Fields<'a>, Flaw> {
        let roles = self.roles.as_deref().unwrap_or(&[Role::Source, Role::Target, Role::Links]);
        let (mut fields, mut count) = (Fields::default(), 0);
        for cell in cells {
            match roles.get(count) {
                Some(Role::Source) => fields.sides[0] = cell,
                Some(Role::Target) => fields.sides[1] = cell,
                Some(Role::Links) if takes_links => fields.links = cell,
                Some(Role::Id) => fields.id = cell,
                Some(Role::Unused) => {}
                _ if cell.trim_ascii().is_empty() => {}
                _ => {
                    return flaw(
                        Cause::ExtraField,
                        format!("field {} is {}", count + 1, excerpt(cell)),
                    );
                }
            }
            count += 1;
        }
        // Editors strip a trailing tab, and with it an empty field of links.
        let needs_links = takes_links && self.separator == Separator::Bars;
        let is_needed = |role: &Role| *role == Role::Target || *role == Role::Links && needs_links;
        match roles.iter().skip(count).any(is_needed) {
            true => flaw(Cause::MissingField, format!("{count} of {} fields", roles.len())),
            false => Ok(fields),
        }
    }
}

fn content(rows: &[Vec<String>], column: usize) -> Content {
    let cells = rows.iter().filter_map(|row| Some(row.get(column)?.as_bytes()));
    let cells: Vec<&[u8]> = cells.filter(|cell| !cell.is_empty()).collect();
    // In the first two columns, a lone `1-2` is more likely an id or a word.
    let may_be_links = column > 1 || cells.iter().any(|cell| cell.contains(&b' '));
    if may_be_links && 2 * cells.iter().filter(|cell| links::are_links(cell)).count() > cells.len()
    {
        Content::Links
    } else if 2 * cells.len() <= rows.len() {
        Content::Empty
    } else if nearly_all(&cells, |cell| super::number(cell).is_some()) {
        Content::Integers
    } else if nearly_all(&cells, |cell| links::is_score(cell)) {
        Content::Scores
    } else if nearly_all(&cells, |cell| ids::number_in(cell).is_some()) {
        Content::Names
    } else {
        Content::Text
    }
}

/// The roles, if two columns are clearly the text and the others are not just the usual links.
fn roles(contents: &[Content], separator: Separator) -> Option<Vec<Role>> {
    let links = contents.iter().position(|&content| content == Content::Links);
    let mut texts: Vec<usize> =
        (0..contents.len()).filter(|&column| contents[column] == Content::Text).collect();
    // A spreadsheet may have notes to the right of the links.
    if let Some(links) = links.filter(|_| separator == Separator::Tab && texts.len() > 2) {
        texts.retain(|&column| column < links);
    }
    let [source, target] = texts[..] else { return None };
    let is_usual = |(column, content): (usize, &Content)| match content {
        Content::Integers | Content::Scores => false,
        Content::Links => links == Some(2),
        Content::Text => column < 2,
        Content::Names => links.is_none(),
        Content::Empty => true,
    };
    if contents.iter().enumerate().all(is_usual) {
        return None;
    }
    let id = contents[..source]
        .iter()
        .position(|content| matches!(content, Content::Integers | Content::Names));
    let role = |column: usize| match contents[column] {
        _ if column == source => Role::Source,
        _ if column == target => Role::Target,
        _ if Some(column) == links => Role::Links,
        _ if Some(column) == id => Role::Id,
        Content::Empty | Content::Links => Role::Empty,
        _ => Role::Unused,
    };
    Some((0..contents.len()).map(role).collect())
}
