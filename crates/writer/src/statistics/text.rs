//! Statistics tables as plain text, TSV and LaTeX.

use unicode_width::UnicodeWidthStr;

use super::tables::Table;
use crate::escape;

pub(super) fn aligned(tables: &[Table]) -> String {
    let render = |table: &Table| {
        let width = |column: usize| {
            let widths = table.lines.iter().map(|line| escape::controls(&line[column]).width());
            widths.max().unwrap_or(0)
        };
        let mut text = format!("{}\n", table.title);
        for line in &table.lines {
            let name = escape::controls(&line[0]);
            let mut row = format!("{name}{}", " ".repeat(width(0) - name.width()));
            for (column, cell) in line.iter().enumerate().skip(1) {
                row += &format!(" {:>1$}", escape::controls(cell), width(column).max(5));
            }
            text += row.trim_end();
            text.push('\n');
        }
        text
    };
    tables.iter().map(render).collect::<Vec<_>>().join("\n")
}

/// Each line starts with its table's key. A blank line and a new header come where columns change.
pub(super) fn tab_separated(tables: &[Table]) -> String {
    let cell = |cell: &String| {
        // A spreadsheet would take these for formulas or quoting.
        let guard = if cell.starts_with(['=', '+', '-', '@', '"']) { "'" } else { "" };
        format!("\t{guard}{}", escape::controls(cell))
    };
    let mut text = String::new();
    let mut header = None;
    for table in tables {
        if header.replace(&table.lines[0]) != Some(&table.lines[0]) {
            text += if text.is_empty() { "table" } else { "\ntable" };
            text.extend(table.lines[0].iter().map(cell).chain(["\n".into()]));
        }
        for line in &table.lines[1..] {
            text += table.key;
            text.extend(line.iter().map(cell).chain(["\n".into()]));
        }
    }
    text
}

pub(super) fn latex(tables: &[Table]) -> String {
    let render = |table: &Table| {
        let line = |cells: &Vec<String>| {
            let cells: Vec<String> = cells.iter().map(|cell| latex_text(cell)).collect();
            format!("{} \\\\\n", cells.join(" & "))
        };
        format!(
            "\\begin{{table}}\n\\centering\n\\begin{{tabular}}{{l{}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n\\caption{{{}}}\n\\end{{table}}\n",
            "r".repeat(table.lines[0].len() - 1),
            line(&table.lines[0]),
            table.lines[1..].iter().map(line).collect::<String>(),
            latex_text(table.title),
        )
    };
    tables.iter().map(render).collect::<Vec<_>>().join("\n")
}

fn latex_text(text: &str) -> String {
    let escaped = escape::replace(text, |character| match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => Some(format!("\\{character}")),
        '\\' => Some("\\textbackslash{}".into()),
        '~' | '^' => Some(format!("\\{character}{{}}")),
        '<' | '>' | '|' => Some(format!("${character}$")),
        // After a line's `\\` these would be its arguments.
        '[' | '*' => Some(format!("{{{character}}}")),
        _ => character.is_control().then(|| " ".into()),
    });
    escaped.replace("$>$=", "$\\geq$")
}
