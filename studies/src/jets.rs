//! Toys with the tails, the lost jets and the spare ones that a response has learnt from Pythia's showered pairs.

use crate::case::{Case, table};
use crate::closure;
use crate::docs::{Docs, data};
use crate::pairs;
use anyhow::Result;
use cascade_io::ReadOptions;
use cascade_runtime::prelude::*;

/// One of the showered samples, with its chain and the masses of its toys.
pub struct Process {
    name: &'static str,
    topology: &'static str,
    particles: &'static str,
    masses: &'static [f64],
}

pub const TOP: Process = Process {
    name: "top",
    topology: pairs::TOP,
    particles: "jet*,lep1,jet*,lep2",
    masses: &[167.0, 80.385, 0.0],
};

const SQUARK: Process = Process {
    name: "squark",
    topology: "2+2+2",
    particles: "jet*,lep1,lep2,jet*,lep3,lep4",
    masses: &[790.0, 430.0, 305.0, 190.0],
};

const GLUINO: Process = Process {
    name: "gluino",
    topology: "2+2+3",
    particles: "jet*,jet*,lep1,lep2,jet*,jet*,lep3,lep4",
    masses: &[1150.0, 880.0, 345.0, 262.0],
};

impl Process {
    pub fn pair(&self) -> Result<Box<dyn Topology>> {
        Ok(cascade_topologies::find_with(self.topology, Some(self.topology))?)
    }

    /// Pythia's events, with their truth.
    pub fn simulation(&self) -> Result<Events> {
        let columns = self.particles.split(',').fold(ReadOptions::new(), ReadOptions::particle);
        let file = data("showered").join(format!("{}_simulated.csv.gz", self.name));
        Ok(cascade_io::read(&[file], &columns.topology(&*self.pair()?).truth(true))?.events)
    }

    fn case(&self, title: &'static str, (toys, events): (u64, usize), effects: Effects) -> Result<Case> {
        let effects = effects.max_eta(2.5).response(self.simulation()?).learn(self.pair()?.chains())?;
        let case = Case::new(title, toys, effects.clone().background(BACKGROUND))?;
        let case = case.of(self.topology, self.masses)?.assuming(effects.fitted_background());
        Ok(Case { second: Some(self.topology), events, ..case })
    }
}

/// The toys have this fraction of mixed events, which the fits must find.
const BACKGROUND: f64 = 0.05;

/// A title, its case, and the numbers of toys and of their events. A case learns its response, so it is made only if wanted.
type Row = (&'static str, MakeCase, (u64, usize));
pub type MakeCase = fn(&'static str, (u64, usize)) -> Result<Case>;

/// With the cuts on their pT.
pub fn top_physics() -> Effects {
    Effects::new().widths(&[1.4, 2.085, 0.0]).angular("W", &[0.3, 0.7, 0.0]).min_pt(&[30.0, 20.0].repeat(2))
}

pub fn tops(title: &'static str, size: (u64, usize)) -> Result<Case> {
    let case = TOP.case(title, size, top_physics())?;
    Ok(Case { options: case.options.clone().fix("nu", 0.0), reported: &[2, 1], ..case })
}

pub fn squarks(title: &'static str, size: (u64, usize)) -> Result<Case> {
    let effects = Effects::new().widths(&[4.0, 0.04, 0.3, 0.0]).unordered(&[2, 3]).unordered(&[5, 6]);
    SQUARK.case(title, size, effects.min_pt(&[50.0, 10.0, 10.0].repeat(2)))
}

fn gluinos(title: &'static str, size: (u64, usize)) -> Result<Case> {
    let effects = Effects::new().widths(&[6.0, 4.5, 0.0, 0.0]);
    GLUINO.case(title, size, effects.min_pt(&[40.0, 40.0, 10.0, 10.0].repeat(2)))
}

fn wanted(docs: &Docs, rows: &[Row]) -> Result<Vec<Case>> {
    rows.iter().filter(|row| docs.wants(row.0)).map(|(title, case, size)| case(title, *size)).collect()
}

pub fn toys(docs: &Docs) -> Result<()> {
    table(docs, "jets.md", "toys", &wanted(docs, &[("100 top pairs", tops, (300, 100))])?)
}

pub fn closure(docs: &Docs) -> Result<()> {
    let rows: [Row; 3] = [
        ("1,000 top pairs", tops, (100, 1000)),
        ("500 squark pairs", squarks, (100, 500)),
        ("300 gluino pairs", gluinos, (100, 300)),
    ];
    closure::table(docs, "jets.md", wanted(docs, &rows)?)
}
