//! Which columns hold which visible, and how a row of them becomes momenta.

use super::heading::Component::{self, *};
use super::heading::Heading;
use crate::error::excerpt;
use cascade_runtime::Momentum;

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
    name: String,
    basis: [Component; 4],
    pub columns: [usize; 4],
    per_gev: [f64; 4],
}

pub(super) struct Layout {
    pub visibles: Vec<Visible>,
    pub notes: Vec<String>,
}

/// Whether enough of the names are components of momenta for this to be a header.
pub(super) fn is_header(names: &[&str]) -> bool {
    candidates(names).iter().any(|candidate| candidate.columns.len() >= 3 && candidate.missing().len() <= 1)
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

    fn visible(&self, names: &[&str]) -> Result<Visible, String> {
        let Some(&basis) = BASES.iter().find(|basis| !basis.iter().any(|&it| self.lacks(it))) else {
            let missing: Vec<_> = self.missing().into_iter().map(Component::spelling).collect();
            return Err(format!("particle {} has no column for {}", excerpt(&self.name), missing.join(", ")));
        };
        let mut visible = Visible { name: self.name.clone(), basis, columns: [0; 4], per_gev: [1.0; 4] };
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
                visible.per_gev[place] = found[0].1.per_gev.unwrap_or(1.0);
            }
        }
        Ok(visible)
    }
}

impl Layout {
    pub fn new(names: &[&str]) -> Result<Self, String> {
        let (mut chosen, partial): (Vec<_>, Vec<_>) =
            candidates(names).into_iter().partition(|it| it.missing().is_empty());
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
        let mut notes = Vec::new();
        let numbers_give_the_order =
            chosen.windows(2).all(|pair| number(&pair[0]).is_some() && number(&pair[0]) < number(&pair[1]));
        if !numbers_give_the_order {
            chosen.sort_by_key(family);
            let order: Vec<_> = chosen.iter().map(|it| it.name.as_str()).collect();
            notes.push(format!("the visibles are taken to be emitted in the order {}", order.join(", ")));
        }
        let visibles = chosen.iter().map(|it| it.visible(names)).collect::<Result<_, _>>()?;
        Ok(Self { visibles, notes })
    }
}

impl Visible {
    /// From the values of its columns.
    pub fn momentum(&self, values: [f64; 4]) -> Result<Momentum, String> {
        let [a, b, c, last] = std::array::from_fn(|place| values[place] / self.per_gev[place]);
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
