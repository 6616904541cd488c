//! Names a file that is not text, by its first bytes.

use std::ops::Range;
use std::path::Path;

/// Compressions and archives that are not read: magic number, name, and the command that unpacks it.
const PACKED: [(&[u8], &str, &str); 11] = [
    (b"\x04\x22\x4d\x18", "compressed with lz4", "lz4 -dc"),
    (b"\x02\x21\x4c\x18", "compressed with lz4", "lz4 -dc"),
    (b"\x1f\x9d", "compressed with compress (.Z)", "gzip -dc"),
    (b"\x1f\x1e", "compressed with pack (.z)", "gzip -dc"),
    (b"\x5d\0\0", "compressed with lzma", "xz -dc"),
    (b"LZIP\x01", "compressed with lzip", "lzip -dc"),
    (b"\x89LZO\0", "compressed with lzop", "lzop -dc"),
    (b"\xff\x06\0\0sNaPpY", "compressed with snappy", "snzip -dc"),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", "7z x -so"),
    (b"Rar!\x1a\x07", "a RAR archive", "unrar p -inul"),
    (b"PK\x03\x04", "a zip archive", "unzip -p"),
];

const SAVE: &str = "save it as plain or tab-separated text";
const EXPORT: &str =
    "export it as tab-separated text or JSON lines, which `rulemill prepare` reads";
const GETTEXT: &str = "give it as ‹po›, which `rulemill prepare` reads";
const WORKBOOK: &str = "give it as ‹xlsx›, which `rulemill prepare` reads";
const CONVERT: &str = "convert it with `iconv -f UTF-32 -t UTF-8`";

/// Other files: magic number, name, and remedy.
const OTHERS: [(&[u8], &str, &str); 12] = [
    (b"\xde\x12\x04\x95", "a compiled gettext catalogue", GETTEXT),
    (b"\x95\x04\x12\xde", "a compiled gettext catalogue", GETTEXT),
    (b"\xff\xfe\0\0", "UTF-32", CONVERT),
    (b"\0\0\xfe\xff", "UTF-32", CONVERT),
    (b"\xd0\xcf\x11\xe0", "an office document", SAVE),
    (b"{\\rtf1", "an RTF document", SAVE),
    (b"%PDF-1.", "a PDF document", SAVE),
    (b"PAR1\x15", "a Parquet file", EXPORT),
    (b"ARROW1\0", "an Arrow file", EXPORT),
    (b"\xff\xff\xff\xff", "an Arrow stream", EXPORT),
    (b"SQLite format 3\0", "an SQLite database", EXPORT),
    (b"version https://git-lfs.", "only a Git LFS pointer", "get the file with `git lfs pull`"),
];

/// Where a tar archive has its magic number.
const TAR_MAGIC: Range<usize> = 257..262;

/// What the file that starts with `head` is and what to do, if it is plain to see that it is not
/// text. `is_decoded` if an encoding may yet make text of any bytes.
pub(crate) fn reason(path: &Path, head: &[u8], is_decoded: bool) -> Option<String> {
    let has = |mark: &[u8]| memchr::memmem::find(head, mark).is_some();
    if head.starts_with(b"PK\x03\x04") && (has(b"xl/w") || has(b"opendocument.spreadsheet")) {
        return Some(format!("this is a workbook (a zip archive), not text; {WORKBOOK}"));
    }
    if head.starts_with(b"PK\x03\x04")
        && (has(b"[Content_Types].xml") || has(b"vnd.oasis.opendocument"))
    {
        return Some(format!("this is an office document (a zip archive), not text; {SAVE}"));
    }
    let is_binary = !is_decoded && is_binary(head);
    let is_tar = head.get(TAR_MAGIC) == Some(b"ustar") && head.contains(&0);
    let packed = match head {
        _ if is_tar => Some(("a tar archive", "tar -xOf")),
        [0x78, 0x01 | 0x5e | 0x9c | 0xda, ..] if is_binary => {
            Some(("compressed with zlib", "pigz -dzc"))
        }
        // Brotli has no magic number.
        _ if path.extension().is_some_and(|name| name == "br") && is_binary => {
            Some(("compressed with brotli", "brotli -dc"))
        }
        _ => PACKED
            .iter()
            .find(|(magic, ..)| head.starts_with(magic))
            .map(|&(_, what, command)| (what, command)),
    };
    if let Some((what, command)) = packed {
        let path = path.display();
        return Some(format!(
            "this is {what}, which is not read; unpack it with `{command} {path}`"
        ));
    }
    match OTHERS.iter().find(|(magic, ..)| head.starts_with(magic)) {
        Some((_, what, remedy)) => Some(format!("this is {what}; {remedy}")),
        None => is_binary.then(|| {
            "this is not text, nor compressed with gzip, zstd, bzip2 or xz; `file` may tell what it is".into()
        }),
    }
}

/// A tenth of random bytes are control characters, which no code page's text has.
fn is_binary(head: &[u8]) -> bool {
    const BYTES_PER_CONTROL: usize = 25;
    let controls = head.iter().filter(|&&byte| byte < b' ' && !byte.is_ascii_whitespace()).count();
    controls > 1
        && controls * BYTES_PER_CONTROL > head.len()
        && std::str::from_utf8(head).is_err_and(|error| error.error_len().is_some())
}
