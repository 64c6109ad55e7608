//! The words of one line of an event record, read from left to right.

use super::Particle;
use crate::error::excerpt;
use crate::text::number::real;
use std::str::FromStr;

/// What is left of the line.
pub(super) struct Fields<'a>(&'a str);

impl<'a> Fields<'a> {
    pub fn new(line: &'a str) -> Self {
        Self(line)
    }

    #[inline]
    pub fn word(&mut self, what: &str) -> Result<&'a str, String> {
        let rest = self.0.trim_ascii_start();
        let word;
        (word, self.0) =
            rest.split_at(rest.bytes().position(|it| it.is_ascii_whitespace()).unwrap_or(rest.len()));
        if word.is_empty() { Err(missing(what)) } else { Ok(word) }
    }

    #[inline]
    pub fn skip(&mut self, count: usize, what: &str) -> Result<(), String> {
        (0..count).try_for_each(|_| self.word(what).map(drop))
    }

    /// An ordinary integer is read in one pass too.
    #[inline]
    pub fn integer<T: FromStr + TryFrom<i64>>(&mut self, what: &str) -> Result<T, String> {
        let rest = self.0.trim_ascii_start();
        let (bytes, negative) = (rest.as_bytes(), rest.starts_with('-'));
        let (mut end, mut size) = (usize::from(negative), 0);
        while let Some(digit @ b'0'..=b'9') = bytes.get(end).filter(|_| end < 18) {
            (end, size) = (end + 1, 10 * size + i64::from(digit - b'0'));
        }
        match T::try_from(if negative { -size } else { size }) {
            Ok(value)
                if end > usize::from(negative) && bytes.get(end).is_none_or(u8::is_ascii_whitespace) =>
            {
                self.0 = &rest[end..];
                Ok(value)
            }
            _ => self.any_integer(what),
        }
    }

    #[cold]
    fn any_integer<T: FromStr>(&mut self, what: &str) -> Result<T, String> {
        let word = self.word(what)?;
        word.parse().map_err(|_| invalid(word, what))
    }

    /// An ordinary number is read in one pass, without first finding its end.
    #[inline]
    pub fn real(&mut self, what: &str) -> Result<f64, String> {
        let rest = self.0.trim_ascii_start();
        match fast_float2::parse_partial::<f64, _>(rest) {
            Ok((value, end))
                if value.is_finite() && rest.as_bytes().get(end).is_none_or(u8::is_ascii_whitespace) =>
            {
                self.0 = &rest[end..];
                Ok(value)
            }
            _ => self.any_real(what),
        }
    }

    #[cold]
    fn any_real(&mut self, what: &str) -> Result<f64, String> {
        real(self.word(what)?).map_err(|problem| format!("{what}: {problem}"))
    }

    /// Reads px, py, pz, E and m, which all the formats list in that order.
    pub fn particle(&mut self, id: i32) -> Result<Particle, String> {
        let p = [self.real("px")?, self.real("py")?, self.real("pz")?];
        let (energy, mass) = (self.real("the energy")?, self.real("the mass")?);
        Ok(Particle { id, incoming: false, status: 0, p, energy, mass, mother: None })
    }
}

#[cold]
fn missing(what: &str) -> String {
    format!("the line ends before {what}")
}

#[cold]
fn invalid(word: &str, what: &str) -> String {
    format!("{} is not valid as {what}", excerpt(word))
}

#[cfg(test)]
mod tests {
    use super::Fields;

    #[test]
    fn one_pass_reads_what_two_passes_do() {
        let line = "1 -2.5e3\t+.5 7. 0.1234567890123456789E-07 1D2 1e 1e999 nan inf 1.5x 1,5 - é 4e-400";
        let (mut fast, mut plain) = (Fields::new(line), Fields::new(line));
        for _ in 0..=line.split_whitespace().count() {
            assert_eq!(fast.real("px"), plain.any_real("px"));
        }
        let line = "1 -20\t+3 007 - 1.0 2x 2147483648 -2147483648 12345678901234567890";
        let (mut fast, mut plain) = (Fields::new(line), Fields::new(line));
        for _ in 0..=line.split_whitespace().count() {
            assert_eq!(fast.integer::<i32>("an id"), plain.any_integer("an id"));
        }
    }
}
