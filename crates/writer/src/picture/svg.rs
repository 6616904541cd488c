//! A picture as SVG: the matrix, the tree hanging from its columns, and the rules beside them. Each
//! node has one colour in all three.

use rulemill_bitext::Side;
use unicode_width::UnicodeWidthStr;

use super::Picture;
use crate::escape::markup;

// All lengths are in pixels.
const CELL: f64 = 28.0;
pub(super) const MARGIN: f64 = 12.0;
/// A generous width of one column of 13-pixel text, since the viewer chooses the font.
const LETTER: f64 = 8.0;
/// From one line of text to the next, and from one level of the tree to the next.
pub(super) const LINE: f64 = 20.0;
const LEVEL: f64 = 28.0;
/// The leaves of the tree hang this many levels below the matrix.
const LEAF_LEVELS: f64 = 0.75;
/// From the middle of a line of text down to its baseline.
const BASELINE: f64 = 4.0;
/// Between the matrix and its words.
const WORD_GAP: f64 = 6.0;
/// Source words rise at 60 degrees. These are its sine and cosine, and the shift to the right that
/// centres such a word on its column.
const SLANT_RISE: f64 = 0.87;
const SLANT_RUN: f64 = 0.5;
const SLANT_SHIFT: f64 = 2.0;
const LINK_SIZE: f64 = 10.0;
const NODE_RADIUS: f64 = 11.0;
/// A box lies this far inside its parent, for as many levels as a cell has room for.
const INSET: f64 = 2.0;
const INSET_LEVELS: usize = 3;

/// Told apart with any colour vision (Okabe and Ito).
pub(crate) const COLOURS: [&str; 6] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b87f00", "#3d9bd1"];

struct Canvas<'a> {
    picture: &'a Picture<'a>,
    shapes: Vec<String>,
    /// The top left corner of the matrix.
    left: f64,
    top: f64,
}

pub(super) fn text_width(texts: impl Iterator<Item = impl AsRef<str>>) -> f64 {
    texts.map(|text| text.as_ref().width()).max().unwrap_or(0) as f64 * LETTER
}

pub(super) fn draw(picture: &Picture<'_>, has_tree_and_rules: bool) -> String {
    let [source, target] = Side::BOTH.map(|side| picture.words(side));
    let slant = text_width(source.iter());
    let left = MARGIN + text_width(target.iter()) + WORD_GAP;
    let top = MARGIN + slant * SLANT_RISE + 2.0 * WORD_GAP;
    let mut canvas = Canvas { picture, shapes: Vec::new(), left, top };
    canvas.matrix(&source, &target);
    canvas.boxes();
    let (mut width, mut height) =
        (left + source.len() as f64 * CELL + slant * SLANT_RUN, top + target.len() as f64 * CELL);
    if has_tree_and_rules {
        height = canvas.tree(height);
        let (right, bottom) = canvas.rules(width + MARGIN);
        (width, height) = (right, height.max(bottom));
    }
    document(picture.pair.line, width, height, &canvas.shapes)
}

/// Wraps shapes that reach to `width` and `height`, and adds a margin.
pub(super) fn document(pair: u64, width: f64, height: f64, shapes: &[String]) -> String {
    let (width, height) = ((width + MARGIN).ceil(), (height + MARGIN).ceil());
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\" role=\"img\">\n<title>The alignment of pair {pair}</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}\n</svg>",
        shapes.join("\n")
    )
}

impl Canvas<'_> {
    fn x(&self, position: impl Into<f64>) -> f64 {
        (self.left + position.into() * CELL).round()
    }

    fn y(&self, position: impl Into<f64>) -> f64 {
        (self.top + position.into() * CELL).round()
    }

    fn colour(&self, node: u32) -> &'static str {
        COLOURS[self.picture.depths[node as usize] % COLOURS.len()]
    }

    fn matrix(&mut self, source: &[String], target: &[String]) {
        let (columns, rows) = (source.len() as u32, target.len() as u32);
        let down = (0..=columns)
            .map(|column| format!("M{} {}V{}", self.x(column), self.y(0), self.y(rows)));
        let across =
            (0..=rows).map(|row| format!("M{} {}H{}", self.x(0), self.y(row), self.x(columns)));
        let grid: String = down.chain(across).collect();
        self.shapes.push(format!("<path d=\"{grid}\" stroke=\"#e4e4e4\"/>"));
        for (word, column) in source.iter().zip(0..) {
            let (x, y) = (self.x(column) + CELL / 2.0 + SLANT_SHIFT, self.y(0) - WORD_GAP);
            self.shapes.push(format!(
                "<text transform=\"translate({x} {y}) rotate(-60)\">{}</text>",
                markup(word)
            ));
        }
        for (word, row) in target.iter().zip(0..) {
            let (x, y) = (self.x(0) - WORD_GAP, self.y(row) + CELL / 2.0 + BASELINE);
            self.shapes.push(format!(
                "<text x=\"{x}\" y=\"{y}\" text-anchor=\"end\">{}</text>",
                markup(word)
            ));
        }
        for link in self.picture.pair.alignment.links() {
            let inset = (CELL - LINK_SIZE) / 2.0;
            let (x, y) = (self.x(link.source) + inset, self.y(link.target) + inset);
            self.shapes.push(format!(
                "<rect x=\"{x}\" y=\"{y}\" width=\"{LINK_SIZE}\" height=\"{LINK_SIZE}\"/>"
            ));
        }
    }

    /// A box lies a little inside its parent, as far as there is room, so that both show.
    fn boxes(&mut self) {
        for node in self.picture.tree.preorder() {
            let phrase = self.picture.tree.phrase(node);
            let inset =
                INSET * INSET_LEVELS.saturating_sub(self.picture.heights[node as usize]) as f64;
            let (x, y) = (self.x(phrase.source.start) + inset, self.y(phrase.target.start) + inset);
            let [width, height] =
                Side::BOTH.map(|side| f64::from(phrase.on(side).len()) * CELL - 2.0 * inset);
            self.shapes.push(format!(
                "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"none\" stroke=\"{}\" stroke-width=\"1.5\"/>",
                self.colour(node)
            ));
        }
    }

    /// Draws the tree from `top` down, and gives its bottom edge.
    fn tree(&mut self, top: f64) -> f64 {
        let Picture { tree, heights, .. } = self.picture;
        let centre = |node: u32| {
            let source = tree.phrase(node).source;
            (
                self.x(f64::from(source.start + source.end) / 2.0),
                top.round() + (heights[node as usize] as f64 + LEAF_LEVELS) * LEVEL,
            )
        };
        let mut shapes = Vec::new();
        for node in tree.preorder() {
            let (x, y) = centre(node);
            for (child_x, child_y) in tree.children_from_right(node).map(centre) {
                shapes.push(format!(
                    "<path d=\"M{x} {y}H{child_x}V{child_y}\" fill=\"none\" stroke=\"#999\"/>"
                ));
            }
            shapes.push(format!(
                "<circle cx=\"{x}\" cy=\"{y}\" r=\"{NODE_RADIUS}\" fill=\"{}\"/><text x=\"{x}\" y=\"{}\" text-anchor=\"middle\" font-size=\"11\" fill=\"#fff\">{}</text>",
                self.colour(node),
                y + BASELINE,
                self.picture.labels[node as usize]
            ));
        }
        let bottom = tree.root().map_or(top, |root| centre(root).1 + NODE_RADIUS);
        self.shapes.extend(shapes);
        bottom
    }

    /// Lists the rules from `left` on, and gives their right and bottom edges.
    fn rules(&mut self, left: f64) -> (f64, f64) {
        let rules = self.picture.rules();
        let mut y = self.y(0);
        for (node, rule) in &rules {
            y += LINE;
            let (label, rest) = rule.split_once(' ').unwrap_or_default();
            let colour = self.colour(*node);
            self.shapes.push(format!("<text x=\"{left}\" y=\"{y}\"><tspan fill=\"{colour}\" font-weight=\"bold\">{label}</tspan> {}</text>", markup(rest)));
        }
        (left + text_width(rules.iter().map(|(_, rule)| rule)), y)
    }
}
