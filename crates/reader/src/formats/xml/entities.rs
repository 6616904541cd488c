//! References such as `&amp;`, `&#233;` and `&product;`. Entities that a DOCTYPE declares in the
//! file itself are expanded, within bounds. Nothing outside the file is ever read.

use std::collections::HashMap;

use crate::excerpt;

/// How much the declared entities of one segment may expand to, in bytes and references.
pub(super) const MOST_EXPANSION: usize = 16 << 10;
const MOST_DEPTH: usize = 16;
const MOST_ENTITIES: usize = 10_000;

#[derive(Debug, Default)]
pub(crate) struct Entities {
    declared: HashMap<String, String>,
    /// The last reference, if it was the first half of a UTF-16 surrogate pair, and the length of
    /// the text after it. Tools that hold text as UTF-16 write an emoji as two references.
    high_surrogate: Option<(u16, usize)>,
}

impl Entities {
    /// Learns each `<!ENTITY name "text">`. External and parameter entities stay undefined.
    pub fn declare(&mut self, doctype: &str) {
        let uncommented = doctype.split("<!--").enumerate().map(|(index, part)| match index {
            0 => part,
            _ => part.split_once("-->").map_or("", |(_, after)| after),
        });
        for declaration in uncommented.flat_map(|part| part.split("<!ENTITY").skip(1)) {
            if self.declared.len() < MOST_ENTITIES
                && let Some((name, rest)) = declaration.trim_start().split_once(char::is_whitespace)
                && let Some((quote @ ("\"" | "'"), rest)) = rest.trim_start().split_at_checked(1)
                && let Some((text, _)) = rest.split_once(quote)
            {
                self.declared.entry(name.into()).or_insert_with(|| text.into());
            }
        }
    }

    /// Appends what `&name;` stands for, or says why it cannot. `allowance` is what is left of the
    /// segment's [`MOST_EXPANSION`].
    pub fn expand(
        &mut self,
        name: &str,
        text: &mut String,
        allowance: &mut usize,
    ) -> Result<(), String> {
        match name.strip_prefix('#').and_then(code) {
            Some(unit @ 0xd800..=0xdfff) => {
                self.push_surrogate(unit as u16, text);
                Ok(())
            }
            _ => self.expand_within(name, text, allowance, 0),
        }
    }

    fn push_surrogate(&mut self, unit: u16, text: &mut String) {
        let high = self.high_surrogate.take().filter(|&(_, end)| end == text.len());
        if let Some(Ok(character)) =
            high.and_then(|(high, _)| char::decode_utf16([high, unit]).next())
            && text.ends_with(char::REPLACEMENT_CHARACTER)
        {
            text.pop();
            text.push(character);
        } else {
            text.push(char::REPLACEMENT_CHARACTER);
            self.high_surrogate = Some((unit, text.len()));
        }
    }

    fn expand_within(
        &self,
        name: &str,
        text: &mut String,
        allowance: &mut usize,
        depth: usize,
    ) -> Result<(), String> {
        let predefined =
            quick_xml::escape::resolve_xml_entity(name).and_then(|text| text.chars().next());
        let character = predefined.or_else(|| char::from_u32(code(name.strip_prefix('#')?)?));
        let reference = || excerpt(format!("&{name};"));
        match (character, self.declared.get(name)) {
            (Some(character), _) => text.push(character),
            (None, Some(value)) if value.contains('<') => {
                return Err(format!("the entity {} holds markup; write it out", reference()));
            }
            (None, Some(value)) if depth == MOST_DEPTH || value.len() >= *allowance => {
                return Err(format!("the entity {} expands too far; write it out", reference()));
            }
            (None, Some(value)) => {
                *allowance -= value.len() + 1;
                let mut rest = value.as_str();
                while let Some((before, after)) = rest.split_once('&')
                    && let Some((inner, after)) = after.split_once(';')
                {
                    text.push_str(before);
                    self.expand_within(inner, text, allowance, depth + 1)?;
                    rest = after;
                }
                text.push_str(rest);
            }
            // A bare ampersand, and a semicolon later in the sentence.
            (None, None) if name.is_empty() || name.contains(char::is_whitespace) => {
                text.extend(["&", name, ";"]);
            }
            (None, None) if name == "nbsp" => text.push('\u{a0}'),
            (None, None) => {
                let reference = reference();
                return Err(format!(
                    "the file does not define {reference}; write the character itself"
                ));
            }
        }
        Ok(())
    }
}

/// The number in `233` or `xE9`.
fn code(digits: &str) -> Option<u32> {
    match digits.strip_prefix(['x', 'X']) {
        Some(hex) => u32::from_str_radix(hex, 16).ok(),
        None => digits.parse().ok(),
    }
}
