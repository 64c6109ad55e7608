//! Which columns hold which visible, and how a row of them becomes momenta.

use super::candidates::{Candidate, candidates, in_order, named};
use super::heading::Component::{self, *};
use super::heading::{Heading, Stated, words};
use super::missing::{self, Missing};
use crate::error::{Fault, excerpt};
use crate::tally::Tally;
use crate::{ReadOptions, Unit};
use cascade_runtime::{Momentum, Rounding};

/// An azimuth in radians stays below this, also when 2π is rounded up.
pub(super) const FULL_TURN: f64 = 6.3;

/// The names of a column of event weights, and of one of event numbers, in lower case and without separators.
const WEIGHTS: [&str; 8] =
    ["weight", "w", "wgt", "eventweight", "evtweight", "genweight", "mcweight", "xwgtup"];
const EVENT_NUMBERS: [&str; 10] =
    ["event", "evt", "entry", "eventid", "evtid", "eventnumber", "eventno", "evtnum", "ievent", "ievt"];

pub(super) const ONE_ROW_A_PARTICLE: &str = "the table seems to have one row a particle, but one row a cascade \
    is read, with the columns E1,px1,py1,pz1,E2,…: see \"One row a particle\" in docs/formats.md to pivot it";

pub(super) struct Visible {
    pub name: String,
    basis: [Component; 4],
    /// Three of them, if the user gives the mass.
    pub columns: Vec<usize>,
    units: [Option<Stated>; 4],
    given_mass: f64,
}

pub(super) struct Layout {
    pub visibles: Vec<Visible>,
    pub weight: Option<usize>,
    /// If the user has demanded it, it is among the columns that must be read.
    pub missing: Option<Missing>,
    pub demands_missing: bool,
    /// In a table of one particle, the column that tells whether several rows belong to one event.
    pub event_number: Option<usize>,
}

/// Whether enough of the names are components of momenta for this to be a header.
pub(crate) fn is_header(names: &[&str], options: &ReadOptions) -> bool {
    let is_mapped = |name: &&str| options.columns.iter().any(|(_, actual)| name.eq_ignore_ascii_case(actual));
    let is_momentum = |candidate: &Candidate| candidate.columns.len() >= 3 && candidate.missing().len() <= 1;
    names.iter().any(is_mapped) || candidates(names).iter().any(is_momentum)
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
        if Heading::parse(meaning).is_none()
            && missing::meaning(meaning).is_none()
            && !WEIGHTS.contains(&meaning.as_str())
        {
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

impl Layout {
    pub fn new(names: &[&str], options: &ReadOptions, tally: &mut Tally) -> Result<Self, String> {
        let mut names = renamed(names, options)?;
        let missing = Missing::find(&names, options);
        if options.missing {
            // With an η and a mass, as some formats give it, it would look like a visible.
            names.iter_mut().filter(|name| missing::meaning(name).is_some()).for_each(|name| *name = "");
        }
        let chosen = match options.particles.is_empty() {
            true => in_order(candidates(&names), options, tally),
            false => named(candidates(&names), &options.particles)?,
        };
        if chosen.is_empty() {
            let shown: Vec<_> = names.iter().take(20).map(|name| excerpt(name)).collect();
            return Err(format!(
                "no columns are named like E1,px1,py1,pz1 or pt1,eta1,phi1,m1: map them with --columns, from {}",
                shown.join(", ")
            ));
        }
        let visible = |(place, candidate)| Visible::new(candidate, place, &names, options);
        let visibles: Vec<_> = chosen.iter().enumerate().map(visible).collect::<Result<_, _>>()?;
        let find =
            |spellings: &[&str]| names.iter().position(|it| spellings.contains(&words(it).concat().as_str()));
        let event_number = find(&EVENT_NUMBERS).filter(|_| visibles.len() == 1);
        let weight = find(&WEIGHTS).filter(|_| !options.ignore_weights);
        let missing = if options.missing { Some(missing?) } else { missing.ok() };
        Ok(Self { visibles, weight, missing, demands_missing: options.missing, event_number })
    }

    /// The columns that must be read.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        let missing = self.missing.iter().filter(|_| self.demands_missing).flat_map(|it| it.columns);
        self.visibles
            .iter()
            .flat_map(|visible| visible.columns.iter().copied())
            .chain(self.weight)
            .chain(missing)
    }

    /// Those that are read if they can be.
    pub fn optional_columns(&self) -> impl Iterator<Item = usize> {
        self.missing
            .iter()
            .filter(|_| !self.demands_missing)
            .flat_map(|it| it.columns)
            .chain(self.event_number)
    }

    /// What a rounding of the stored numbers means for px, py and pz in GeV.
    pub fn in_cartesian_gev(&self, stored: Rounding) -> Rounding {
        // The last digit of an angle, which is of order one, turns the whole momentum.
        match (stored, self.visibles.iter().any(|visible| visible.basis[0] == Pt)) {
            (Rounding::Digits(digits), true) => Rounding::Relative(0.1_f64.powi(digits as i32 - 1)),
            (Rounding::Single, true) => Rounding::Relative(f64::from(f32::EPSILON)),
            (Rounding::Step(step), true) => Rounding::Relative(step),
            (Rounding::Step(step), false) => Rounding::Step(self.visibles[0].converted(0, step)),
            (same, _) => same,
        }
    }
}

pub(super) fn check_count(visibles: &[Visible], options: &ReadOptions) -> Result<(), String> {
    let Some(chain) = options.topology.filter(|chain| chain.visibles() != visibles.len()) else {
        return Ok(());
    };
    let (topology, expected, found) = (chain, chain.visibles(), visibles.len());
    let remedy = match found {
        1 if !visibles[0].name.ends_with(|c: char| c.is_ascii_digit()) => format!(": {ONE_ROW_A_PARTICLE}"),
        _ if found == 2 * expected && !chain.is_pair() => {
            format!(": choose with --particles, or take both chains with --with {chain}")
        }
        _ if found > expected => ": choose with --particles".to_owned(),
        _ => ": --columns maps columns of other names".to_owned(),
    };
    let names: Vec<_> = visibles.iter().map(|visible| visible.name.as_str()).collect();
    Err(format!(
        "{topology} has {expected} visibles, but the table has {found} ({}){remedy}",
        names.join(", ")
    ))
}

impl Visible {
    /// `place` is its index among the visibles.
    fn new(
        candidate: &Candidate,
        place: usize,
        names: &[&str],
        options: &ReadOptions,
    ) -> Result<Self, String> {
        let (name, basis) = (excerpt(&candidate.name), candidate.basis());
        let given_mass = options.visible_masses.as_ref().and_then(|masses| masses.get(place).copied());
        if candidate.lacks_only_its_mass() && given_mass.is_none() {
            return Err(format!(
                "particle {name} has no column for m or E: give the mass of each visible with --visible-masses"
            ));
        }
        if !candidate.lacks_only_its_mass() && !candidate.missing().is_empty() {
            let missing: Vec<_> = candidate.missing().into_iter().map(Component::spelling).collect();
            return Err(format!("particle {name} has no column for {}", missing.join(", ")));
        }
        let (columns, units, given_mass) = (Vec::new(), [None; 4], given_mass.unwrap_or(0.0));
        let mut visible = Self { name: candidate.name.clone(), basis, columns, units, given_mass };
        for (component, unit) in basis.into_iter().zip(&mut visible.units) {
            let mut found = candidate.columns.iter().filter(|(_, heading)| heading.component == component);
            let Some((column, heading)) = found.next() else { break };
            if let Some((second, _)) = found.next() {
                let (first, second, component) =
                    (excerpt(names[*column]), excerpt(names[*second]), component.spelling());
                return Err(format!(
                    "the columns {first} and {second} both give {component} of one particle: rename one"
                ));
            }
            visible.columns.push(*column);
            *unit = match (component, heading.unit) {
                (Phi, angle @ Some(Stated::Angle(_))) => angle,
                (Phi | Eta, _) => None,
                (_, Some(Stated::Energy(stated))) => Some(Stated::Energy(options.unit.unwrap_or(stated))),
                _ => Some(Stated::Energy(options.unit.unwrap_or(Unit::GeV))),
            };
        }
        Ok(visible)
    }

    /// The value of one of its columns in GeV or in radians.
    fn converted(&self, place: usize, value: f64) -> f64 {
        match self.units[place] {
            Some(Stated::Energy(unit)) => unit.to_gev(value),
            Some(Stated::Angle(radians)) => value * radians,
            None => value,
        }
    }

    /// From the values of its columns.
    pub fn momentum(&self, values: &[f64]) -> Result<Momentum, Fault> {
        let [a, b, c] = [0, 1, 2].map(|place| self.converted(place, values[place]));
        let last = values.get(3).map_or(self.given_mass, |&value| self.converted(3, value));
        let polar = self.basis[0] == Pt;
        let [px, py, pz] = if polar { [a * c.cos(), a * c.sin(), a * b.sinh()] } else { [a, b, c] };
        let momentum = match self.basis[3] {
            Energy => Momentum::new(last, px, py, pz),
            // ROOT writes −√(−m²) where rounding made m² negative.
            _ if last < 0.0 && -last < 0.01 * px.hypot(py).hypot(pz) => Momentum::from_mass(0.0, px, py, pz),
            _ => Momentum::from_mass(last, px, py, pz),
        };
        let fault = |flaw: String| Fault::new(format!("particle {}: {flaw}", excerpt(&self.name)));
        match momentum.flaw() {
            _ if polar && a < 0.0 => Err(fault(format!("pt = {a} is negative"))),
            Some(flaw) => Err(fault(flaw)),
            None if !polar || self.units[2].is_some() || c.abs() < FULL_TURN => Ok(momentum),
            None if c.abs() > 360.0 => Err(fault(format!("phi = {c} exceeds 2π"))),
            // Skipping these rows would keep those whose angles happen to be small.
            None => Err(fault(format!(
                "phi = {c} exceeds 2π: if the angles are in degrees, add `[deg]` to their names, and else `[rad]`"
            ))
            .fatal()),
        }
    }
}
