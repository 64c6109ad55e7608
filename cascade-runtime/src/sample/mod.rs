//! Exact, unweighted events: a string of isotropic two-body decays.

mod simulation;
mod stage;

pub use simulation::{Simulated, Simulation};

use crate::derived::Derived;
use crate::likelihood::volume::triangle;
use crate::numeric::random::Random;
use crate::{Error, Events, Momentum, Spectrum};
use rand::{Rng, RngExt, SeedableRng};
use stage::Stage;
use std::f64::consts::TAU;

pub(crate) fn sample(
    chain: &Derived,
    spectrum: &Spectrum,
    count: usize,
    rng: &mut dyn Rng,
) -> Result<Events, Error> {
    let visible_masses = spectrum.open_decays(chain)?;
    let pairs = spectrum.masses().windows(2);
    let stages = chain
        .emissions()
        .zip(pairs)
        .map(|(emitted, pair)| Stage::new(pair[0], &visible_masses[emitted], pair[1]));
    let stages: Vec<_> = stages.collect();

    let mut momenta = Vec::new();
    if momenta.try_reserve_exact(count.saturating_mul(chain.visibles())).is_err() {
        return Err(Error::invalid("number of events", format!("{count} do not fit in memory")));
    }
    let mut rng = Random::from_rng(rng);
    let mut splits = Vec::new();
    for _ in 0..count {
        splits.clear();
        stages.iter().for_each(|stage| stage.draw(&mut rng, &mut splits));
        let mut parent = Momentum::on_shell(spectrum.masses()[0], [0.0; 3]);
        for split in &splits {
            let size = split.momentum();
            let direction = isotropic(&mut rng);
            momenta.push(Momentum::on_shell(split.visible, direction.map(|it| size * it)).boosted(&parent));
            parent = Momentum::on_shell(split.rest, direction.map(|it| -size * it)).boosted(&parent);
        }
    }
    Ok(Events::exact(chain.visibles(), momenta))
}

/// One visible leaving all the rest.
struct Split {
    visible: f64,
    rest: f64,
    kinetic: f64,
}

impl Split {
    /// The size of either momentum in the rest frame of the two.
    fn momentum(&self) -> f64 {
        triangle(self.kinetic, self.visible, self.rest).sqrt()
            / (2.0 * (self.visible + self.rest + self.kinetic))
    }
}

fn isotropic(rng: &mut Random) -> [f64; 3] {
    let z = 2.0 * rng.random::<f64>() - 1.0;
    let (sin, cos) = (TAU * rng.random::<f64>()).sin_cos();
    let radius = (1.0 - z * z).sqrt();
    [radius * cos, radius * sin, z]
}
