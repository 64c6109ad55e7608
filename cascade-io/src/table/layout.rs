//! Which columns hold which visible, and how a row of them becomes momenta.

use super::heading::Component::{self, *};
use super::heading::{Heading, words};
use crate::error::excerpt;
use crate::tally::Tally;
use crate::{ReadOptions, Unit};
use cascade_runtime::{Momentum, Rounding};

/// The sets of columns that give a four-momentum, best first. A mass beats an energy, since it
/// does not lose its digits to a subtraction.
const BASES: [[Component; 4]; 4] =
    [[Px, Py, Pz, Mass], [Px, Py, Pz, Energy], [Pt, Eta, Phi, Mass], [Pt, Eta, Phi, Energy]];

/// All the columns that name one particle.
struct Candidate {
    name: String,
    columns: Vec<(usize, Heading)>,
}

pub(super) struct Visible {
    pub name: String,
    basis: [Component; 4],
    pub columns: [usize; 4],
    units: [Unit; 4],
}

pub(super) struct Layout {
    pub visibles: Vec<Visible>,
    pub weight: Option<usize>,
}

/// The names of a column of event weights, in lower case and without separators.
const WEIGHTS: [&str; 8] =
    ["weight", "w", "wgt", "eventweight", "evtweight", "genweight", "mcweight", "xwgtup"];

/// Whether enough of the names are components of momenta for this to be a header.
pub(crate) fn is_header(names: &[&str], options: &ReadOptions) -> bool {
    let mapped =
        options.columns.iter().any(|(_, actual)| names.iter().any(|name| name.eq_ignore_ascii_case(actual)));
    mapped
        || candidates(names)
            .iter()
            .any(|candidate| candidate.columns.len() >= 3 && candidate.missing().len() <= 1)
}

/// The names as the user's mapping reads them. A column that a mapped one replaces gets none.
fn renamed<'a>(names: &[&'a str], options: &'a ReadOptions) -> Result<Vec<&'a str>, String> {
    let same = |a: &str, b: &str| {
        Heading::parse(a)
            .zip(Heading::parse(b))
            .is_some_and(|(a, b)| (a.particle, a.component) == (b.particle, b.component))
    };
    let replaced = |name: &str| options.columns.iter().any(|(meaning, _)| same(meaning, name));
    let mut renamed: Vec<_> = names.iter().map(|&name| if replaced(name) { "" } else { name }).collect();
    for (meaning, actual) in &options.columns {
        if Heading::parse(meaning).is_none() && !WEIGHTS.contains(&meaning.as_str()) {
            return Err(format!(
                "{} names no component: write --columns px1=NAME, with the meaning first",
                excerpt(meaning)
            ));
        }
        let exact = names.iter().position(|name| name == actual);
        let column = exact.or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(actual)));
        renamed[column.ok_or_else(|| format!("there is no column {}", excerpt(actual)))?] = meaning;
    }
    Ok(renamed)
}

fn candidates(names: &[&str]) -> Vec<Candidate> {
    let mut candidates: Vec<Candidate> = Vec::new();
    for (column, name) in names.iter().enumerate() {
        let Some(heading) = Heading::parse(name) else { continue };
        match candidates.iter_mut().find(|candidate| candidate.name == heading.particle) {
            Some(candidate) => candidate.columns.push((column, heading)),
            None => candidates
                .push(Candidate { name: heading.particle.clone(), columns: vec![(column, heading)] }),
        }
    }
    candidates
}

/// `lep12` as `lep` and 12.
fn family_and_number(name: &str) -> (&str, Option<u64>) {
    let family = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (family, name[family.len()..].parse().ok())
}

impl Candidate {
    fn lacks(&self, component: Component) -> bool {
        self.columns.iter().all(|(_, heading)| heading.component != component)
    }

    /// The fewest components that would complete a basis.
    fn missing(&self) -> Vec<Component> {
        let missing =
            |basis: &[Component; 4]| basis.iter().copied().filter(|&it| self.lacks(it)).collect::<Vec<_>>();
        BASES.iter().rev().map(missing).min_by_key(Vec::len).unwrap_or_default()
    }

    fn visible(&self, names: &[&str], unit: Option<Unit>) -> Result<Visible, String> {
        let Some(&basis) = BASES.iter().find(|basis| !basis.iter().any(|&it| self.lacks(it))) else {
            let missing: Vec<_> = self.missing().into_iter().map(Component::spelling).collect();
            return Err(format!("particle {} has no column for {}", excerpt(&self.name), missing.join(", ")));
        };
        let mut visible = Visible { name: self.name.clone(), basis, columns: [0; 4], units: [Unit::GeV; 4] };
        for (place, component) in basis.into_iter().enumerate() {
            let found: Vec<_> =
                self.columns.iter().filter(|(_, heading)| heading.component == component).collect();
            if let [(first, _), (second, _), ..] = found[..] {
                let (first, second) = (excerpt(names[*first]), excerpt(names[*second]));
                return Err(format!(
                    "the columns {first} and {second} both give {} of one particle: rename one",
                    component.spelling()
                ));
            }
            visible.columns[place] = found[0].0;
            if !matches!(component, Eta | Phi) {
                visible.units[place] = unit.or(found[0].1.unit).unwrap_or(Unit::GeV);
            }
        }
        Ok(visible)
    }
}

impl Layout {
    pub fn new(names: &[&str], options: &ReadOptions, tally: &mut Tally) -> Result<Self, String> {
        let names = renamed(names, options)?;
        let chosen = if options.particles.is_empty() {
            in_order(candidates(&names), tally)
        } else {
            named(candidates(&names), &options.particles)?
        };
        if chosen.is_empty() {
            let shown: Vec<_> = names.iter().take(20).map(|name| excerpt(name)).collect();
            return Err(format!(
                "no columns are named like E1,px1,py1,pz1 or pt1,eta1,phi1,m1: map them with --columns, from {}",
                shown.join(", ")
            ));
        }
        Ok(Self {
            visibles: chosen.iter().map(|it| it.visible(&names, options.unit)).collect::<Result<_, _>>()?,
            weight: names.iter().position(|name| WEIGHTS.contains(&words(name).concat().as_str())),
        })
    }

    /// The columns that are read.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.visibles.iter().flat_map(|visible| visible.columns).chain(self.weight)
    }

    /// What a rounding of the stored numbers means for px, py and pz in GeV.
    pub fn in_cartesian_gev(&self, stored: Rounding) -> Rounding {
        // The last digit of an angle, which is of order one, turns the whole momentum.
        match (stored, self.visibles.iter().any(|visible| visible.basis[0] == Pt)) {
            (Rounding::Digits(digits), true) => Rounding::Relative(0.1_f64.powi(digits as i32 - 1)),
            (Rounding::Single, true) => Rounding::Relative(f64::from(f32::EPSILON)),
            (Rounding::Step(step), true) => Rounding::Relative(step),
            (Rounding::Step(step), false) => Rounding::Step(self.visibles[0].units[0].to_gev(step)),
            (same, _) => same,
        }
    }
}

/// The particles that the user named, in that order.
fn named(mut candidates: Vec<Candidate>, wanted: &[String]) -> Result<Vec<Candidate>, String> {
    let known = candidates
        .iter()
        .filter(|it| it.missing().is_empty())
        .map(|it| it.name.as_str())
        .collect::<Vec<_>>()
        .join(", ");
    let take = |name: &String| match candidates.iter().position(|it| it.name == words(name).concat()) {
        Some(place) => Ok(candidates.remove(place)),
        None => Err(format!("particle {} is unknown or named twice: the table has {known}", excerpt(name))),
    };
    wanted.iter().map(take).collect()
}

/// All particles, by their numbers or else family by family.
fn in_order(candidates: Vec<Candidate>, tally: &mut Tally) -> Vec<Candidate> {
    let (mut chosen, partial): (Vec<_>, Vec<_>) =
        candidates.into_iter().partition(|it| it.missing().is_empty());
    let families: Vec<_> = chosen.iter().map(|it| family_and_number(&it.name).0.to_owned()).collect();
    let family =
        |candidate: &Candidate| families.iter().position(|it| it == family_and_number(&candidate.name).0);
    // Half of `jet3` beside a whole `jet2` is a mistake, while `met_pt` and `m12` are extras.
    chosen.extend(
        partial
            .into_iter()
            .filter(|it| it.columns.len() > 1 && (families.is_empty() || family(it).is_some())),
    );

    let number = |candidate: &Candidate| family_and_number(&candidate.name).1;
    chosen.sort_by_key(number);
    let numbers_give_the_order =
        chosen.windows(2).all(|pair| number(&pair[0]).is_some() && number(&pair[0]) < number(&pair[1]));
    if !numbers_give_the_order {
        chosen.sort_by_key(family);
        let order: Vec<_> = chosen.iter().map(|it| it.name.as_str()).collect();
        tally.note(&format!(
            "the visibles are taken to be emitted in the order {}: --particles sets another",
            order.join(", ")
        ));
    }
    chosen
}

impl Visible {
    /// From the values of its columns.
    pub fn momentum(&self, values: [f64; 4]) -> Result<Momentum, String> {
        let [a, b, c, last] = std::array::from_fn(|place| self.units[place].to_gev(values[place]));
        let polar = self.basis[0] == Pt;
        let [px, py, pz] = if polar { [a * c.cos(), a * c.sin(), a * b.sinh()] } else { [a, b, c] };
        let momentum = match self.basis[3] {
            Energy => Momentum::new(last, px, py, pz),
            // ROOT writes −√(−m²) where rounding made m² negative.
            _ if last < 0.0 && -last < 0.01 * px.hypot(py).hypot(pz) => Momentum::from_mass(0.0, px, py, pz),
            _ => Momentum::from_mass(last, px, py, pz),
        };
        let flaw = if polar && a < 0.0 { Some(format!("pt = {a} is negative")) } else { momentum.flaw() };
        flaw.map_or(Ok(momentum), |flaw| Err(format!("particle {}: {flaw}", excerpt(&self.name))))
    }
}
