//! Numbers as programs and people write them.

use crate::error::excerpt;

/// A finite number, also as Fortran writes it.
pub(crate) fn real(text: &str) -> Result<f64, String> {
    let value = text.parse().ok().or_else(|| from_fortran(text).parse::<f64>().ok());
    value.filter(|value| value.is_finite()).ok_or_else(|| format!("{} is not a finite number", excerpt(text)))
}

/// Fortran marks an exponent with `D` or `Q` too, and drops the letter from one of three digits: `0.12-101`.
fn from_fortran(text: &str) -> String {
    match text.as_bytes() {
        [.., b'0'..=b'9' | b'.', b'+' | b'-', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9']
            if text.contains('.') =>
        {
            let (mantissa, exponent) = text.split_at(text.len() - 4);
            format!("{mantissa}e{exponent}")
        }
        _ => text.replace(['D', 'd', 'Q', 'q'], "e"),
    }
}

/// Reads the numbers of one table, which must agree on their decimal mark.
#[derive(Default)]
pub(crate) struct Cells {
    /// The mark, and the first cell that showed it.
    decimal_mark: Option<(char, String)>,
}

impl Cells {
    pub fn number(&mut self, cell: &str) -> Result<f64, String> {
        if cell.is_empty() {
            return Err("the cell is empty".to_owned());
        }
        let mark = cell.chars().rfind(|&c| c == '.' || c == ',');
        let value = match cell.parse::<f64>() {
            Ok(value) if value.is_finite() => value,
            _ => plain_spelling(cell, mark)
                .and_then(|plain| real(&plain).ok())
                .map_or_else(|| real(cell), Ok)?,
        };
        if let Some(mark) = mark {
            let (settled, first) = self.decimal_mark.get_or_insert_with(|| (mark, cell.to_owned()));
            if mark != *settled {
                return Err(format!(
                    "{} and the earlier {} leave it unclear whether `.` or `,` marks the decimals: \
                     save the table with one decimal mark and no thousands separators",
                    excerpt(cell),
                    excerpt(first)
                ));
            }
        }
        Ok(value)
    }
}

/// Undoes a decimal comma, a typographic minus and separators between groups of three digits.
fn plain_spelling(cell: &str, mark: Option<char>) -> Option<String> {
    let (whole, fraction) = mark.and_then(|mark| cell.rsplit_once(mark)).unwrap_or((cell, ""));
    let is_separator = |c: char| Some(c) != mark && (".,'’".contains(c) || c.is_whitespace());
    let groups: Vec<_> = whole.split(is_separator).collect();
    let grouped =
        groups[1..].iter().all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    let point = if mark.is_some() { "." } else { "" };
    grouped.then(|| format!("{}{point}{fraction}", groups.concat()).replace(['−', '–'], "-"))
}

#[cfg(test)]
mod tests {
    use super::Cells;

    #[test]
    fn spellings_of_one_number_agree() {
        for cell in
            ["-1234.5", "-1234,5", "−1,234.5", "-1.234,5", "-1\u{a0}234,5", "-1.2345D+03", "-1,2345E3"]
        {
            assert_eq!(Cells::default().number(cell), Ok(-1234.5), "{cell}");
        }
    }

    #[test]
    fn what_is_no_number_is_refused() {
        for cell in ["", "nan", "inf", "1e999", "1,2,3", "1.2.3", "12 3.4", "N/A", ",", "-"] {
            assert!(Cells::default().number(cell).is_err(), "{cell}");
        }
    }

    #[test]
    fn mixed_decimal_marks_are_refused() {
        let mut cells = Cells::default();
        assert_eq!(cells.number("1,5"), Ok(1.5));
        assert!(cells.number("1.234").unwrap_err().contains("unclear"));
    }
}
