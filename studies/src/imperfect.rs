//! Fits to imperfect data: with the right model, and with a wrong one.

use crate::docs::{Docs, percent};
use anyhow::{Result, ensure};
use cascade_runtime::__private::significant;
use cascade_runtime::prelude::*;
use cascade_runtime::{Simulation, Study, Toy};
use rand::RngExt;
use rayon::prelude::*;

const PAGE: &str = "imperfect-data.md";
const HEADINGS: [&str; 7] = ["", "rms error", "bias", "spread", "68% covers", "95% covers", "failed toys"];

const GLUINO: &[f64] = &[500.0, 400.0, 150.0, 100.0];
const WIDTHS: [f64; 4] = [2.5, 2.0, 0.0, 0.0];
const RESOLUTION: [f64; 4] = [0.1, 0.1, 0.02, 0.02];

/// Enough for medians to 7% of the error, which adds nothing visible to a spread.
const EFFECTIVE_DRAWS: usize = 200;

type Distortion = fn(Events, u64) -> Result<Events>;

struct Case {
    title: &'static str,
    topology: &'static str,
    truth: Spectrum,
    /// Before the distortion, which may keep fewer.
    events: usize,
    actual: Effects,
    distortion: Distortion,
    options: FitOptions,
    /// The mass to report, counted from the invisible one up.
    reported: usize,
    /// Its toys, as a multiple of those of the other rows.
    repeats: u64,
}

impl Case {
    /// 300 events of the paper's first spectrum, fitted with the effects that they have.
    fn new(title: &'static str, effects: Effects) -> Result<Self> {
        let (truth, options) = (Spectrum::new(GLUINO)?, FitOptions::new().effects(effects.clone()));
        Ok(Self {
            title,
            topology: "2+2+3",
            truth,
            events: 300,
            actual: effects,
            distortion: |events, _| Ok(events),
            options,
            reported: 0,
            repeats: 1,
        })
    }

    fn of(self, topology: &'static str, masses: &[f64]) -> Result<Self> {
        Ok(Self { topology, truth: Spectrum::new(masses)?, ..self })
    }

    fn assuming(self, effects: Effects) -> Self {
        Self { options: FitOptions::new().effects(effects), ..self }
    }

    fn distorted(self, events: usize, distortion: Distortion) -> Self {
        Self { events, distortion, ..self }
    }

    fn toy(&self, chain: &dyn Topology, number: u64) -> Result<Toy> {
        let simulation = Simulation::new().effects(self.actual.clone());
        let events = chain.simulate(&self.truth, self.events, &simulation, &mut seeded_rng(number))?.events;
        let options = self.options.clone().seed(number).draws(EFFECTIVE_DRAWS);
        Ok(Toy::of(number, &chain.fit_with(&(self.distortion)(events, number)?, &options)?))
    }

    fn row(&self, toys: u64) -> Result<Vec<String>> {
        let (chain, mut study) = (cascade_topologies::find(self.topology)?, Study::default());
        study.truth = self.truth.masses().to_vec();
        study.names = chain.mass_names().into_iter().map(str::to_owned).collect();
        study.toys =
            (0..toys).into_par_iter().map(|number| self.toy(&chain, number)).collect::<Result<_>>()?;
        let summary = study.summary();
        ensure!(summary.failed < summary.toys, "{}: every toy failed", self.title);
        let mass = &summary.masses[chain.stages() - self.reported];
        let figures = [mass.rms_error, mass.bias, mass.std].map(|figure| significant(figure, 2));
        let coverages = [mass.coverage68, mass.coverage95].map(|share| share.map_or(String::new(), percent));
        let row =
            [&[self.title.to_owned()][..], &figures, &coverages, &[summary.failed.to_string()]].concat();
        eprintln!("{}", row.join(" | "));
        Ok(row)
    }
}

fn table(docs: &Docs, name: &str, toys: u64, cases: &[Case]) -> Result<()> {
    let rows =
        cases.iter().map(|case| case.row(docs.share_of(toys * case.repeats))).collect::<Result<Vec<_>>>()?;
    docs.table(PAGE, name, &HEADINGS, &rows)
}

pub fn effects(docs: &Docs) -> Result<()> {
    let new = Effects::new;
    let (measured, all) = (
        || new().resolution(&RESOLUTION),
        || new().widths(&WIDTHS).resolution(&RESOLUTION).unordered(&[1, 2]),
    );
    let cases = [
        Case::new("widths of 0.5% on the first two masses", new().widths(&WIDTHS))?,
        Case { repeats: 3, ..Case::new("resolution 0.1, 0.1, 0.02, 0.02 (300 toys)", measured())? },
        Case::new("20% background, its share fitted", new().background(0.2))?
            .assuming(new().fitted_background()),
        Case::new("visibles 1 and 2 unordered", new().unordered(&[1, 2]))?,
        Case::new("all four together", all().background(0.2))?.assuming(all().fitted_background()),
        Case::new("3,000 events rounded to five digits", new())?.distorted(3000, rounded),
        Case::new(
            "2+2+2 (500, 350, 200, 100), resolution 0.1, 0.02, 0.02",
            new().resolution(&RESOLUTION[1..]),
        )?
        .of("2+2+2", &[500.0, 350.0, 200.0, 100.0])?,
        Case::new("3+3 (500, 300, 100), the same resolution as 2+2+3", measured())?
            .of("3+3", &[500.0, 300.0, 100.0])?,
        Case::new("2+2+2+2 (600, 480, 350, 200, 100), likewise", measured())?
            .of("2+2+2+2", &[600.0, 480.0, 350.0, 200.0, 100.0])?,
    ];
    table(docs, "effects", 100, &cases)
}

pub fn mismodelling(docs: &Docs) -> Result<()> {
    let new = Effects::new;
    let scaled = |factor: f64| new().resolution(&RESOLUTION.map(|error| factor * error));
    let direct_decays = cascade!(5).sample(&Spectrum::new(&[500.0, 100.0])?, 5000, &mut seeded_rng(0))?;
    let other_shape = scaled(1.0).background(0.2).background_sample(direct_decays);
    let cases = [
        Case::new("resolution taken 30% too small", scaled(1.0))?.assuming(scaled(0.7)),
        Case::new("resolution taken 30% too large", scaled(1.0))?.assuming(scaled(1.3)),
        Case::new("resolution, and 20% direct five-body decays fitted as mixed events", other_shape)?
            .assuming(scaled(1.0).fitted_background()),
        Case::new("spin correlation, on perfect data", new())?.distorted(600, polarised_second_decay),
        Case::new("spin correlation, with resolution", scaled(1.0))?.distorted(600, polarised_second_decay),
    ];
    table(docs, "mismodelling", 40, &cases)?;

    let top = |title, events, distortion| -> Result<Case> {
        let effects = new().widths(&[1.4, 2.1, 0.0]);
        let options = FitOptions::new().effects(effects.clone()).fix("M1", 80.4).fix("M2", 0.0);
        let truth = Spectrum::new(&[175.0, 80.4, 0.0])?.with_visible_masses(&[4.8, 0.0])?;
        Ok(Case {
            topology: "2+2",
            truth,
            options,
            reported: 2,
            ..Case::new(title, effects)?.distorted(events, distortion)
        })
    };
    table(
        docs,
        "top",
        100,
        &[
            top("isotropic W decays", 64, |events, _| Ok(events))?,
            top("the W's spin as in the Standard Model", 86, polarised_w)?,
        ],
    )
}

fn rounded(events: Events, _: u64) -> Result<Events> {
    let round = |momentum: &Momentum| {
        let [energy, px, py, pz] =
            momentum.components().map(|value| format!("{value:.4e}").parse().unwrap_or(value));
        Momentum::new(energy, px, py, pz)
    };
    Ok(Events::new(events.visibles(), events.iter().flatten().map(round).collect())?)
}

/// Keeps events by a chance that depends on p_1·p_2, which is linear in the cosine of the second decay's angle.
fn thinned(events: Events, seed: u64, largest_dot: f64, chance: fn(f64) -> f64) -> Result<Events> {
    let mut rng = seeded_rng(!seed);
    let kept = events.iter().filter(|event| {
        rng.random::<f64>() < chance((2.0 * event[0].dot(&event[1]) / largest_dot - 1.0).min(1.0))
    });
    Ok(Events::new(events.visibles(), kept.flatten().copied().collect())?)
}

/// The strongest correlation that a fermion in the middle can give.
fn polarised_second_decay(events: Events, seed: u64) -> Result<Events> {
    let [x, y, z, _] = [0, 1, 2, 3].map(|heavy| GLUINO[heavy].powi(2));
    thinned(events, seed, (x - y) * (y - z) / (2.0 * y), |cosine| (1.0 + cosine) / 2.0)
}

/// 70% longitudinal and 30% left-handed, scaled to a peak of one.
fn polarised_w(events: Events, seed: u64) -> Result<Events> {
    let density =
        |cosine: f64| (0.7 * 0.75 * (1.0 - cosine * cosine) + 0.3 * 0.375 * (1.0 - cosine).powi(2)) / 0.67;
    thinned(events, seed, (175.0_f64.powi(2) - 80.4_f64.powi(2)) / 2.0, density)
}
