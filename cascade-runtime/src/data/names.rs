//! Options with a value for each particle, as a list in the chain's order or by the particles' names.

use crate::error::nearest_or_all;
use crate::kinematics::spectrum::particle_index;

/// Rival chains share no names. These count from the parent, as far as the longest in the catalogue.
const OF_ANY_CHAIN: [&str; 6] = ["M0", "M1", "M2", "M3", "M4", "M5"];

/// What a user may call the particles.
#[derive(Clone, Debug)]
pub struct Names {
    heavies: Vec<String>,
    /// Empty if they are unknown.
    visibles: Vec<String>,
    /// Those that a table has for the visibles, if they are given.
    columns: Vec<String>,
}

/// One particle's value.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    /// The name that it was given under. It is empty in a list.
    pub name: &'a str,
    pub value: &'a str,
}

/// Parses one finite number.
///
/// # Errors
/// If the text is anything else.
pub fn number(text: &str) -> Result<f64, String> {
    let value = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| "expected a finite number".to_owned())
}

pub(crate) fn numbers(entries: &[Entry]) -> Result<Vec<f64>, String> {
    entries.iter().map(|entry| number(entry.value)).collect()
}

/// The two sides of `NAME=VALUE`.
pub(crate) fn named(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once('=').map(|(name, value)| (name.trim(), value.trim()))
}

impl Names {
    /// Those of a chain and of a table's particles. Any of the lists may be empty.
    pub fn new(heavies: &[&str], visibles: &[&str], columns: &[String]) -> Self {
        let owned = |names: &[&str]| Vec::from_iter(names.iter().map(|&name| name.to_owned()));
        Self {
            heavies: owned(if heavies.is_empty() { &OF_ANY_CHAIN } else { heavies }),
            visibles: if visibles.is_empty() { columns.to_vec() } else { owned(visibles) },
            columns: columns.to_vec(),
        }
    }

    /// Those of all heavy particles.
    ///
    /// # Errors
    /// If a name or a number is wrong, or a mass is missing.
    pub fn masses(&self, text: &str) -> Result<Vec<f64>, String> {
        let entries = spread(text, self.heavies.len(), |name| self.heavy(name))?;
        match entries.iter().position(Option::is_none) {
            Some(heavy) => Err(format!("'{}' has no mass", self.heavies[heavy])),
            None => numbers(&or_zero(entries)),
        }
    }

    /// Those of the visibles. One that is not named is massless.
    ///
    /// # Errors
    /// If a name or a number is wrong.
    pub fn visible_masses(&self, text: &str) -> Result<Vec<f64>, String> {
        numbers(&self.of_visibles(text)?)
    }

    /// A particle that is not named gets zero, as in the next.
    pub(crate) fn of_heavies<'a>(&self, text: &'a str) -> Result<Vec<Entry<'a>>, String> {
        spread(text, self.heavies.len(), |name| self.heavy(name)).map(or_zero)
    }

    pub(crate) fn of_visibles<'a>(&self, text: &'a str) -> Result<Vec<Entry<'a>>, String> {
        spread(text, self.visibles.len(), |name| self.bearers(name)).map(or_zero)
    }

    /// The numbers, from 1, of the visibles in a list of numbers or names.
    pub(crate) fn numbered(&self, text: &str) -> Result<Vec<usize>, String> {
        let mut numbers = Vec::new();
        for word in text.split(',').map(str::trim) {
            match word.parse() {
                Ok(number) => numbers.push(number),
                Err(_) => numbers.extend(self.bearers(word)?.iter().map(|place| place + 1)),
            }
        }
        Ok(numbers)
    }

    fn heavy(&self, name: &str) -> Result<Vec<usize>, String> {
        Ok(vec![particle_index(&Vec::from_iter(self.heavies.iter().map(String::as_str)), name)?])
    }

    /// The places of the visibles that have this name in the chain, or else in the table, or else this number.
    fn bearers(&self, name: &str) -> Result<Vec<usize>, String> {
        if self.visibles.is_empty() {
            return Err(
                "the visibles have no names here: give a list, or name them with `particles`".to_owned()
            );
        }
        let numbers = Vec::from_iter((1..=self.visibles.len()).map(|number| number.to_string()));
        for names in [&self.visibles, &self.columns, &numbers] {
            let bears_it = |place: &usize| {
                names.get(*place).is_some_and(|own| own == name || own.strip_suffix('*') == Some(name))
            };
            let places: Vec<_> = (0..self.visibles.len()).filter(bears_it).collect();
            if !places.is_empty() {
                return Ok(places);
            }
        }
        let advice = nearest_or_all(name, &[&self.visibles[..], &self.columns].concat());
        Err(format!("no visible is called '{name}': {advice}"))
    }
}

/// A list as it stands, or else each named value at the `places` of its name, among so many.
fn spread<'a>(
    text: &'a str,
    count: usize,
    places: impl Fn(&str) -> Result<Vec<usize>, String>,
) -> Result<Vec<Option<Entry<'a>>>, String> {
    if !text.contains('=') {
        return Ok(text.split(',').map(|value| Some(Entry { name: "", value })).collect());
    }
    let mut entries = vec![None; count];
    for part in text.split(',') {
        let (name, value) = named(part).ok_or("expected a name for every value, or for none")?;
        for place in places(name)? {
            if entries[place].replace(Entry { name, value }).is_some() {
                return Err(format!("'{name}' is given twice"));
            }
        }
    }
    Ok(entries)
}

fn or_zero(entries: Vec<Option<Entry>>) -> Vec<Entry> {
    entries.into_iter().map(|entry| entry.unwrap_or(Entry { name: "", value: "0" })).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tops() -> Names {
        let columns = ["jet*", "lep1", "jet*", "lep2"].map(str::to_owned);
        Names::new(&["top", "W", "nu"], &["b", "l", "b", "l"], &columns)
    }

    #[test]
    fn a_name_covers_all_that_bear_it_and_a_list_stays_as_it_is() {
        for text in ["b=4.8", " jet = 4.8 , l=0", "jet*=4.8", "1=4.8,3=4.8,lep2=0", "4.8,0,4.8,0"] {
            assert_eq!(tops().visible_masses(text), Ok(vec![4.8, 0.0, 4.8, 0.0]), "{text}");
        }
        assert_eq!(tops().masses("nu=0,top=173,M1=80"), Ok(vec![173.0, 80.0, 0.0]));
        assert_eq!(["b", "2,lep2"].map(|text| tops().numbered(text)), [Ok(vec![1, 3]), Ok(vec![2, 4])]);
    }

    #[test]
    fn each_mistake_is_named() {
        for (result, cause) in [
            (tops().masses("top=173,nu=0"), "'W' has no mass"),
            (tops().masses("tpo=173"), "did you mean 'top'?"),
            (tops().masses("w=80"), "did you mean 'W'?"),
            (tops().visible_masses("x=1"), "choose from b, l, jet*, lep1, lep2"),
            (tops().visible_masses("b=1,jet=2"), "'jet' is given twice"),
            (tops().visible_masses("b=1,2"), "a name for every value"),
            (tops().visible_masses("b=inf"), "finite"),
            (Names::new(&[], &[], &[]).visible_masses("b=1"), "no names here"),
        ] {
            assert!(result.as_ref().is_err_and(|problem| problem.contains(cause)), "{result:?}");
        }
    }
}
