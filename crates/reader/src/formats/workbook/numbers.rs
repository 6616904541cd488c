//! Numbers and dates as Excel shows them. An xlsx file has only the value and the code of its format.

use std::collections::HashMap;

use calamine::Style;
use ssfmt::{DateSystem, FormatOptions, NumberFormat};

/// Excel's own limits for a format's code, for exact digits, and for a date (the year 10000).
const LONGEST_CODE: usize = 255;
const EXACT: f64 = 1e15;
const LAST_DAY: f64 = 2_958_465.0;

pub(super) struct NumberFormats {
    by_style: HashMap<usize, Option<NumberFormat>>,
    options: FormatOptions,
}

impl NumberFormats {
    pub fn new(counts_from_1904: bool) -> NumberFormats {
        let date_system =
            if counts_from_1904 { DateSystem::Date1904 } else { DateSystem::Date1900 };
        let options = FormatOptions { date_system, ..FormatOptions::default() };
        NumberFormats { by_style: HashMap::new(), options }
    }

    pub fn show(&mut self, number: f64, style: usize, styles: &[Style]) -> String {
        let format = styles.get(style).and_then(|own| {
            self.by_style
                .entry(style)
                .or_insert_with(|| parse(own.number_format.as_ref()?))
                .as_ref()
        });
        let fits = |format: &&NumberFormat| match format.is_date_format() {
            true => (0.0..=LAST_DAY).contains(&number),
            false => number.abs() < EXACT,
        };
        let shown = format.filter(fits).and_then(|own| own.try_format(number, &self.options).ok());
        shown.unwrap_or_else(|| plain(number))
    }
}

/// `None` for a format that only asks for the number, and for one that cannot be followed.
fn parse(format: &calamine::NumberFormat) -> Option<NumberFormat> {
    let code = match format.format_id {
        // These follow the language of the reader's computer.
        Some(14 | 27..=31 | 34..=36 | 50..=58) => "yyyy-mm-dd",
        Some(22) => "yyyy-mm-dd hh:mm",
        _ => &format.format_code,
    };
    // ssfmt rounds `General` to 11 characters, and panics on some codes that have it.
    if code.len() > LONGEST_CODE || code == "@" || code.to_ascii_lowercase().contains("general") {
        return None;
    }
    // Excel refuses seconds with more than three decimals, and ssfmt overflows on them.
    NumberFormat::parse(code).ok().filter(|own| !(own.is_date_format() && code.contains("0000")))
}

/// With the 15 digits that Excel keeps, so that 0.1 + 0.2 is 0.3.
fn plain(number: f64) -> String {
    let rounded: f64 = format!("{number:.14e}").parse().unwrap_or(number);
    match rounded == 0.0 || (1.0 / EXACT..EXACT).contains(&rounded.abs()) {
        true => rounded.to_string(),
        false => format!("{rounded:E}"),
    }
}
