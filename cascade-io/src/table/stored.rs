//! The names under which `vector` and ROOT's classes store a four-momentum: `x`, `rho`, `tau`, `fP.fX`.
//!
//! They are also those of vertices and of particles, so they count only together, and not beside a `px` or a `pt`.

use super::heading::{last_word, words_and_unit};
use super::name::{Name, Part};
use std::collections::HashMap;

const WRAPPERS: [&str; 2] = ["fP", "fCoordinates"];
const MEMBERS: [&str; 9] = ["fX", "fY", "fZ", "fT", "fE", "fM", "fPt", "fEta", "fPhi"];

const SPELLINGS: [(&str, &str); 6] =
    [("x", "px"), ("y", "py"), ("z", "pz"), ("rho", "pt"), ("t", "energy"), ("tau", "mass")];

/// Which flat sets of such columns are momenta. Nested ones, as in `jet.x`, and those of a visible's record always are.
#[derive(Clone, Copy)]
pub(super) struct Trust {
    /// Those with an energy or a mass.
    pub whole: bool,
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
        let is_across = (has("x") && has("y")) || (has("rho") && has("phi"));
        let is_along = ["z", "eta", "theta"].into_iter().any(has);
        let has_a_size = ["t", "tau", "e", "m", "energy", "mass"].into_iter().any(has);
        let is_trusted = part != Part::Table
            || names[set[0].0].is_nested()
            || if has_a_size { trust.whole } else { trust.massless };
        if is_across && is_along && is_trusted && !has("px") && !has("pt") {
            set.iter().for_each(|(column, _)| translate(&mut names[*column]));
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

fn translate(name: &mut Name) {
    let (mut words, unit) = words_and_unit(&name.read_as);
    let Some(place) = last_word(&words) else { return };
    if let Some((_, usual)) = SPELLINGS.iter().find(|(stored, _)| words[place] == *stored) {
        (*usual).clone_into(&mut words[place]);
        words.extend(unit);
        name.read_as = words.join(" ");
    }
}
