//! The links of a rule as bytes.
//!
//! If neither side has more than [`MOST_SYMBOLS`], a link is one byte, `16 × source + target`.
//! Otherwise it is two varints. A phrase pair's links are sorted by target, and those of other rules
//! by source, as Moses writes them.

use rulemill_bitext::{Link, Side};
use rulemill_encoded::link_of_byte;

use super::Key;
use crate::table::Code;
use crate::varint;

/// On one side, with the symbol that ends it.
pub(in crate::table) const MOST_SYMBOLS: usize = 17;

/// How the links of one rule are packed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::table) enum Packing {
    Bytes,
    Varints,
}

impl Packing {
    /// For a rule whose longer side has this many symbols.
    #[inline(always)]
    pub fn for_symbols(symbols: usize) -> Packing {
        if symbols <= MOST_SYMBOLS { Packing::Bytes } else { Packing::Varints }
    }

    pub fn of(key: Key<'_>, code: &Code) -> Packing {
        let longer = key.side(Side::Source).length.max(key.side(Side::Target).length);
        Packing::for_symbols(code.symbols_in(longer))
    }

    /// Appends `links`, which are given sorted by source.
    #[inline]
    pub fn put(self, links: &mut [Link], code: &Code, bytes: &mut Vec<u8>) {
        if code.links_order() == Side::Target {
            links.sort_unstable_by_key(|link| link.swapped());
        }
        match self {
            Packing::Bytes => bytes.extend(links.iter().map(|&link| to_byte(link))),
            Packing::Varints => links.iter().for_each(|link| {
                varint::put(bytes, link.source.into());
                varint::put(bytes, link.target.into());
            }),
        }
    }

    /// Replaces `links` with those in `bytes`, in their stored order.
    #[inline]
    pub fn read(self, mut bytes: &[u8], links: &mut Vec<Link>) {
        links.clear();
        if self == Packing::Bytes {
            return links.extend(bytes.iter().map(|&byte| link_of_byte(byte)));
        }
        while !bytes.is_empty() {
            let [source, target] = [(); 2].map(|()| varint::take(&mut bytes) as u32);
            links.push(Link { source, target });
        }
    }
}

/// For positions of any size, the byte is right modulo 256, so bytes can be shifted as links are.
#[inline(always)]
pub(in crate::table) fn to_byte(link: Link) -> u8 {
    (link.source << 4).wrapping_add(link.target) as u8
}
