//! The unit in which tasks hand bytes to each other.

/// Bytes in consecutive segments: one for each shard, or just one.
#[derive(Clone, Debug, Default)]
pub struct Section {
    /// All segments.
    pub bytes: Vec<u8>,
    /// Where each segment ends.
    pub ends: Vec<u32>,
}

impl From<Vec<u8>> for Section {
    fn from(mut bytes: Vec<u8>) -> Section {
        bytes.shrink_to_fit();
        Section { ends: vec![bytes.len() as u32], bytes }
    }
}

impl Section {
    /// One segment.
    pub fn segment(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start as usize..self.ends[index] as usize]
    }
}
