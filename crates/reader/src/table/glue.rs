//! Glue grammars, with which a decoder strings constituents together: those of Moses, cdec and Joshua.

/// What one line of a glue grammar says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GlueLine<'a> {
    /// The label of the whole sentence.
    pub top: &'a str,
    /// The label that may be strung on; none in the lines that only start or end a sentence.
    pub piece: Option<&'a str>,
}

impl<'a> GlueLine<'a> {
    /// Reads a line, unless it is no glue rule.
    pub fn parse(line: &'a str) -> Option<GlueLine<'a>> {
        let fields: Vec<&str> = line.split("|||").map(str::trim_ascii).collect();
        // Unlike a table's rules, those of Moses' glue have no count, or one of 0.
        let has_counts = fields.get(4).is_some_and(|counts| !["", "0"].contains(counts));
        let (top, body) = match fields[..] {
            ["[GOAL]", source, target, _] if source == target => ("GOAL", target),
            [_, target, _, ..] if !has_counts => {
                let (body, head) = target.rsplit_once(' ')?;
                (label(head)?, body)
            }
            _ => return None,
        };
        let symbols: Vec<&str> = body.split_ascii_whitespace().collect();
        let is_top = |symbol| label(symbol) == Some(top);
        let piece = match symbols[..] {
            ["<s>"] => None,
            [first, "</s>"] if is_top(first) => None,
            ["<s>", piece, "</s>"] => Some(label(piece)?),
            [first, piece] if is_top(first) => Some(label(piece)?),
            [piece] if fields[0] == "[GOAL]" => Some(label(piece)?),
            _ => return None,
        };
        (piece != Some(top)).then_some(GlueLine { top, piece })
    }
}

/// `NP` from Moses' `[NP]` and `[X][NP]`, and from the others' `[NP,1]`.
fn label(symbol: &str) -> Option<&str> {
    let inside = symbol.strip_prefix('[')?.strip_suffix(']')?;
    let unindexed = inside.strip_suffix(",1").or(inside.strip_suffix(",2")).unwrap_or(inside);
    Some(inside.split_once("][").map_or(unindexed, |(_, target)| target))
}
