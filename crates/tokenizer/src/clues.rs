//! What a stretch may hold, from one look at its bytes. Most stretches need few of the steps.

#[derive(Clone, Copy)]
pub(crate) struct Clues(u8);

impl Clues {
    /// An address or a placeholder.
    pub const WHOLE: u8 = 1;
    pub const APOSTROPHE: u8 = 2;
    /// An invisible character, or sara am in two signs.
    pub const RESPELLING: u8 = 4;

    pub fn of(text: &str) -> Clues {
        Clues(text.bytes().fold(0, |clues, byte| clues | Clues::of_byte(byte).0))
    }

    #[inline]
    pub fn of_byte(byte: u8) -> Clues {
        Clues(BY_BYTE[usize::from(byte)])
    }

    #[inline]
    pub fn has(self, clue: u8) -> bool {
        self.0 & clue != 0
    }
}

/// A character beyond ASCII is known by its first byte in UTF-8.
static BY_BYTE: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = match byte as u8 {
            b':' | b'.' | b'@' | b'%' | b'$' | b'{' => Clues::WHOLE,
            b'\'' => Clues::APOSTROPHE,
            0xe2 => Clues::APOSTROPHE | Clues::RESPELLING,
            0xc2 | 0xd8 | 0xe0 | 0xef => Clues::RESPELLING,
            _ => 0,
        };
        byte += 1;
    }
    table
};
