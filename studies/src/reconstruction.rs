//! Whether the posteriors of single events cover the invisible particles, and their permutations come true.

use crate::case::{Case, GLUINO, RESOLUTION};
use crate::claims::{self, Claim};
use crate::docs::{Docs, percent};
use crate::{jets, pairs};
use anyhow::{Context, Result};
use cascade_runtime::prelude::*;
use cascade_runtime::{Reconstructed, Reconstructor, Simulation, Spin, measure};

const EVENTS: u64 = 4000;

/// Of so many draws, the ranks 16 to 83 of the 100 that the truth can have are the central 68%.
const DRAWS: usize = 99;
const CENTRAL: std::ops::Range<usize> = 16..84;

/// A resolution keeps a direction but for rounding, and a response hardly ever turns a jet by more than the next.
const ROUNDING: f64 = 1e-6;
const LARGEST_TURN: f64 = 0.02;

/// What is true of one toy event.
struct Truth {
    visibles: Vec<Momentum>,
    invisibles: Vec<Momentum>,
}

/// What the toys of one case show.
#[derive(Default)]
struct Figures {
    /// For px, py and pz of each invisible particle: whether the draws' central 68% hold it, and its pull.
    covered: Vec<bool>,
    pulls: Vec<f64>,
    claims: Vec<Claim>,
    unexplained: u64,
}

/// A case, with the widths and the spins of its true events. Its own effects are those of the detector.
type Row = (Case, Effects);

fn rows() -> Result<Vec<Row>> {
    let paired = |title, topology, masses, detector| -> Result<Case> {
        Ok(Case { second: Some(topology), ..Case::new(title, 1, detector)?.of(topology, masses)? })
    };
    let any_jet = pairs::detector(&RESOLUTION, &[30.0, 30.0, 10.0, 10.0]).unordered(&[1, 2, 5, 6]);
    let squarks =
        pairs::detector(&[0.1, 0.015, 0.015], &[50.0, 10.0, 10.0]).unordered(&[1, 4]).unordered(&[2, 3]);
    let tops = pairs::detector(&[0.12, 0.02], &[30.0, 20.0]).unordered(&[1, 3]);
    let of_w = Effects::new().resolution(&[0.02]).missing_resolution(8.0);
    let (top_widths, top_spin, w_widths) = ([1.5, 2.05, 0.0], [0.3, 0.7, 0.0], [2.085, 0.0]);
    let squark_masses = [565.0, 181.0, 144.0, 97.0];
    let lone = Effects::new().resolution(&RESOLUTION).unordered(&[1, 2]);
    Ok(vec![
        (
            paired("top pairs", "2+2", &[173.0, 80.4, 0.0], tops.clone())?
                .assuming(tops.widths(&top_widths).angular("Y", &top_spin)),
            Effects::new().widths(&top_widths).angular("Y", &top_spin),
        ),
        (
            paired("squark pairs, with a spin to fit", "2+2+2", &squark_masses, squarks.clone())?
                .assuming(squarks.spin("Y", Spin::Half)),
            Effects::new().angular("Y", &[0.8, 0.2]),
        ),
        (paired("gluino pairs, with the jets in any order", "2+2+3", GLUINO, any_jet)?, Effects::new()),
        (
            Case::new("lone W decays", 1, of_w.clone())?
                .of("2", &[80.4, 0.0])?
                .assuming(of_w.widths(&w_widths)),
            Effects::new().widths(&w_widths),
        ),
        (Case::new("lone gluinos, without the missing momentum", 1, lone)?.moving(), Effects::new()),
    ])
}

pub fn run(docs: &Docs) -> Result<()> {
    let (count, mut rows) = ((docs.part_of(EVENTS) as usize).max(100), Vec::new());
    for (case, physics) in self::rows()?.into_iter().filter(|(case, _)| docs.wants(case.title)) {
        rows.push(of_a_resolution(&case, physics, count)?.row(case.title));
    }
    for (title, case) in
        [("showered top pairs", jets::tops as jets::MakeCase), ("showered squark pairs", jets::squarks)]
    {
        // A quick look takes the first alone, since each learns its response.
        if docs.wants(title) && (docs.effort >= 0.01 || title.contains("top")) {
            rows.push(of_a_response(&case(title, (1, count))?)?.row(title));
        }
    }
    let first = ["toys", "events", "unexplained", "68% covers", "rms pull"];
    docs.table("reconstruction.md", "toys", &[&first[..], &claims::HEADINGS].concat(), &rows)
}

/// So many true events go through the detector, which keeps each visible's direction.
fn of_a_resolution(case: &Case, physics: Effects, count: usize) -> Result<Figures> {
    let chain = case.chain()?;
    let moving = if case.boost > 0.0 { Simulation::new().boost(case.boost) } else { Simulation::new() };
    let is_produced = case.boost == 0.0 && case.second.is_none();
    let motion = if is_produced { moving.production(&[1.0]) } else { moving };
    // A cut that every event passes gives a lone chain its missing momentum.
    let simulation = motion.effects(if is_produced { physics.min_missing(0.0) } else { physics });
    let simulated = chain.simulate(&case.truth, count, &simulation, &mut seeded_rng(1))?;
    let (events, _) = measure(&*chain, &simulated.events, &case.actual, 1)?;

    let heavies = simulated.heavy_particles.context("the true events do not balance")?;
    let truth = |(visibles, heavies): (&[Momentum], &[Momentum])| Truth {
        visibles: visibles.to_vec(),
        invisibles: heavies.chunks(chain.stages() + 1).map(|side| side[chain.stages()]).collect(),
    };
    let mut all = simulated.events.iter().zip(heavies.chunks(heavies.len() / count)).map(truth);
    let own = |event: &[Momentum]| {
        all.find(|truth| event.iter().any(|it| angle(it, &truth.visibles[0]) < ROUNDING))
    };
    let truths: Vec<_> = events.iter().filter_map(own).collect();
    Figures::new(case, &events, &truths)
}

fn of_a_response(case: &Case) -> Result<Figures> {
    let signal = case.actual.clone().background(0.0);
    let case = Case { actual: signal.clone(), ..case.clone() }.assuming(signal);
    let events = case.events(&*case.chain()?, 1)?;
    let truth = |event: usize| {
        let (visibles, invisibles) = events.truth(event).split_at(events.visibles());
        Truth { visibles: visibles.to_vec(), invisibles: invisibles.to_vec() }
    };
    Figures::new(&case, &events, &Vec::from_iter((0..events.len()).map(truth)))
}

/// For each place, the object that its true particle has left. A quark may be lost. A lepton is not, but may turn far.
fn true_objects(events: &Events, event: usize, truth: &Truth) -> Vec<Option<usize>> {
    let is_jet = |place: usize| events.roster().is_starred(place);
    let objects = events.objects(event);
    let object_of = |(place, visible): (usize, &Momentum)| {
        let alike = objects.iter().enumerate().filter(|(_, object)| is_jet(object.place) == is_jet(place));
        let turns = alike.map(|(index, object)| (index, angle(&object.momentum, visible)));
        let (nearest, turn) = turns.min_by(|a, b| a.1.total_cmp(&b.1))?;
        (turn < LARGEST_TURN || !is_jet(place)).then_some(nearest)
    };
    truth.visibles.iter().enumerate().map(object_of).collect()
}

fn angle(one: &Momentum, other: &Momentum) -> f64 {
    let direction = |it: &Momentum| nalgebra::Vector3::from_column_slice(&it.components()[1..]).normalize();
    (direction(one) - direction(other)).norm()
}

impl Figures {
    fn new(case: &Case, events: &Events, truths: &[Truth]) -> Result<Self> {
        let chain = case.chain()?;
        let result = Reconstructor::new(&*chain, &case.truth, events, &case.options)?
            .draws(DRAWS)
            .reconstruct(events)?;
        let mut figures = Self { unexplained: result.counts.unexplained, ..Self::default() };
        for (index, (own, truth)) in result.events.iter().zip(truths).enumerate() {
            let Some(own) = own else { continue };
            let is_right = true_objects(events, index, truth) == own.permutation.objects;
            figures.claims.push(Claim { probability: own.permutation.probability, is_right });
            for (side, invisible) in truth.invisibles.iter().enumerate() {
                figures.add(own, (side + 1) * (chain.stages() + 1) - 1, invisible);
            }
        }
        Ok(figures)
    }

    fn add(&mut self, event: &Reconstructed, heavy: usize, truth: &Momentum) {
        for (axis, truth) in truth.components().into_iter().enumerate().skip(1) {
            let rank = event.draws.iter().filter(|draw| draw.momenta[heavy][axis] < truth).count();
            self.covered.push(CENTRAL.contains(&rank));
            self.pulls.push((truth - event.momenta[heavy][axis]) / event.errors[heavy][axis]);
        }
    }

    fn coverage(&self) -> f64 {
        self.covered.iter().filter(|it| **it).count() as f64 / self.covered.len() as f64
    }

    fn rms_pull(&self) -> f64 {
        (self.pulls.iter().map(|pull| pull * pull).sum::<f64>() / self.pulls.len() as f64).sqrt()
    }

    fn row(&self, title: &str) -> Vec<String> {
        let counts = [self.claims.len() as u64 + self.unexplained, self.unexplained].map(|it| it.to_string());
        let figures = [percent(self.coverage()), format!("{:.2}", self.rms_pull())];
        let row = [&[title.to_owned()][..], &counts, &figures, &claims::cells(&self.claims)].concat();
        eprintln!("{}", row.join(" | "));
        row
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tolerances are four standard errors, with the components of one event counted as one.
    #[test]
    fn the_intervals_cover_and_the_permutations_are_as_often_right_as_claimed() {
        for (case, physics) in rows().unwrap() {
            let figures = of_a_resolution(&case, physics, 1000).unwrap();
            let tolerance = |claims: &[Claim], p: f64| 4.0 * (p * (1.0 - p) / claims.len() as f64).sqrt();
            assert!(
                (figures.coverage() - 0.68).abs() < tolerance(&figures.claims, 0.68),
                "{:?}",
                figures.row(case.title)
            );
            let [claimed, real] = claims::claimed_and_real(&figures.claims);
            assert!(
                (claimed - real).abs() < tolerance(&figures.claims, claimed.min(0.99)),
                "{:?}",
                figures.row(case.title)
            );
        }
    }
}
