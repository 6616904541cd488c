//! A rule as a JSON object, in which a side is an array of words and nonterminals.

use rulemill_bitext::{Link, Side};

use crate::json::{put_link, put_string, separate};
use crate::number::{Number, put_integer};

/// Appends one object, field by field.
pub struct JsonRule<'a>(&'a mut Vec<u8>);

impl<'a> JsonRule<'a> {
    /// Opens the object.
    #[inline]
    pub fn new(text: &'a mut Vec<u8>) -> JsonRule<'a> {
        text.push(b'{');
        JsonRule(text)
    }

    /// Starts a field, and gives the text to append its value to. `key` must need no escaping.
    #[inline]
    pub fn field(&mut self, key: &str) -> &mut Vec<u8> {
        if self.0.last() != Some(&b'{') {
            self.0.push(b',');
        }
        self.0.push(b'"');
        self.0.extend_from_slice(key.as_bytes());
        self.0.extend(b"\":");
        self.0
    }

    /// A field with a string.
    #[inline]
    pub fn string(&mut self, key: &str, value: &str) {
        put_string(self.field(key), value);
    }

    /// A field with a number.
    #[inline]
    pub fn number(&mut self, key: &str, value: impl Number) {
        value.put(self.field(key));
    }

    /// The field of one side, which `fill` gives its symbols.
    #[inline]
    pub fn side(&mut self, side: Side, fill: impl FnOnce(&mut JsonSide<'_>)) {
        self.field(if side == Side::Source { "source" } else { "target" }).push(b'[');
        fill(&mut JsonSide(self.0));
        self.0.push(b']');
    }

    /// The field `links`.
    #[inline]
    pub fn links(&mut self, links: &[Link]) {
        self.field("links").push(b'[');
        for &link in links {
            separate(self.0);
            put_link(self.0, link);
        }
        self.0.push(b']');
    }

    /// Closes the object.
    #[inline]
    pub fn finish(self) {
        self.0.push(b'}');
    }
}

/// Appends the symbols of one side.
pub struct JsonSide<'a>(&'a mut Vec<u8>);

impl JsonSide<'_> {
    /// A terminal.
    #[inline]
    pub fn word(&mut self, word: &str) {
        separate(self.0);
        put_string(self.0, word);
    }

    /// A nonterminal is an object, so that no word can pass for one. `index` counts from 1.
    pub fn nonterminal(&mut self, label: &str, index: u32) {
        separate(self.0);
        self.0.extend(b"{\"label\":");
        put_string(self.0, label);
        self.0.extend(b",\"index\":");
        put_integer(self.0, index.into());
        self.0.push(b'}');
    }
}
