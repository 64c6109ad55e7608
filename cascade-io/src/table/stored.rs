//! The names under which `vector` and ROOT's classes store a four-momentum: `x`, `rho`, `tau`, `fP.fX`.
//!
//! They are also those of vertices and of particles, so they count only together, and not beside a `px` or a `pt`.

use super::heading::{last_word, words_and_unit};
use super::name::{Name, Part};
use std::collections::HashMap;

const WRAPPERS: [&str; 2] = ["fP", "fCoordinates"];
const MEMBERS: [&str; 9] = ["fX", "fY", "fZ", "fT", "fE", "fM", "fPt", "fEta", "fPhi"];

const CARTESIAN: [(&str, &str); 5] =
    [("x", "px"), ("y", "py"), ("z", "pz"), ("t", "energy"), ("tau", "mass")];
const POLAR: [(&str, &str); 3] = [("rho", "pt"), ("t", "energy"), ("tau", "mass")];

/// Which sets of such columns in a table are momenta. In a visible's own record, all are.
#[derive(Clone, Copy)]
pub(super) struct Trust {
    /// Those that are not nested, as in `jet.x`.
    pub flat: bool,
    /// Those without an energy or a mass.
    pub massless: bool,
}

/// Reads such columns by the usual names.
pub(super) fn respell(names: &mut [Name], trust: Trust) {
    let is_open = |name: &Name| !name.is_mapped && name.part != Part::Weight;
    if names.iter().any(|name| segments(&name.read_as).any(|segment| WRAPPERS.contains(&segment))) {
        names
            .iter_mut()
            .filter(|name| is_open(name))
            .for_each(|name| name.read_as = unwrapped(&name.read_as));
    }
    let mut sets = HashMap::<_, Vec<(usize, String)>>::new();
    for (column, name) in names.iter().enumerate().filter(|(_, name)| is_open(name)) {
        let (mut words, _) = words_and_unit(&name.read_as);
        if let Some(place) = last_word(&words) {
            let last = words.remove(place);
            sets.entry((name.part, words)).or_default().push((column, last));
        }
    }
    for ((part, _), set) in sets {
        let has = |word: &str| set.iter().any(|(_, last)| last == word);
        let spellings = match () {
            () if has("px") || has("pt") => continue,
            () if has("x") && has("y") && has("z") => &CARTESIAN[..],
            () if has("rho") && has("eta") && has("phi") => &POLAR[..],
            () => continue,
        };
        let has_a_size = ["t", "tau", "e", "m", "energy", "mass"].into_iter().any(has);
        let is_nested = names[set[0].0].given.contains('.');
        if part != Part::Table || ((is_nested || trust.flat) && (has_a_size || trust.massless)) {
            set.iter().for_each(|(column, _)| translate(&mut names[*column], spellings));
        }
    }
}

fn segments(name: &str) -> impl Iterator<Item = &str> {
    name.split(['.', '/'])
}

/// `jet.fP.fX` as `jet.X`.
fn unwrapped(name: &str) -> String {
    let is_member = |segment: &str| segment.split('_').next().is_some_and(|word| MEMBERS.contains(&word));
    let kept = segments(name).filter(|segment| !WRAPPERS.contains(segment));
    kept.map(|segment| if is_member(segment) { &segment[1..] } else { segment }).collect::<Vec<_>>().join(".")
}

fn translate(name: &mut Name, spellings: &[(&str, &str)]) {
    let (mut words, unit) = words_and_unit(&name.read_as);
    let Some(place) = last_word(&words) else { return };
    if let Some((_, usual)) = spellings.iter().find(|(stored, _)| words[place] == *stored) {
        (*usual).clone_into(&mut words[place]);
        words.extend(unit);
        name.read_as = words.join(" ");
    }
}
