//! One kind's transfer function and spare objects as a list of free numbers, each with a weak prior.

use super::selection::Gate;
use super::spares::Spares;
use super::transfer::{GAUSSIANS, Gaussian, Transfer};
use crate::numeric::maximum::Guess;

/// A wider Gaussian would reach below zero energy.
const WIDEST: f64 = 0.25;

/// No energy is taken to be better than this. A Gaussian also keeps the next fraction of the whole response's width,
/// since the climb would be rough along a narrower line.
pub(super) const NARROWEST: f64 = 0.005;
const LEAST_IN_LINE: f64 = 0.2;

/// Where the Gaussians start: their weights, their widths and biases in the response's own width, and their angles in
/// its median turn.
type Starts = [[f64; 4]; GAUSSIANS];

/// A core, a shoulder and a tail, which radiation turns more and more.
const TURNED: Starts = [[0.6, 0.4, 0.3, 1.0], [0.3, 0.8, -0.5, 2.5], [0.1, 1.5, -1.5, 5.0]];

/// A lepton's core has no turn. To fit one would only hold up the climb.
const STRAIGHT: Starts = [[0.6, 0.4, 0.3, 0.0], TURNED[1], TURNED[2]];

/// A core, a tail of radiation, and jets that have merged with others.
const ALIGNED: Starts = [[0.6, 0.4, 0.3, 0.0], [0.37, 1.5, -1.5, 0.0], [0.03, 1.5, 3.0, 0.0]];

/// How the objects of a kind lie beside their particles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Directions {
    /// Most differ from theirs, as a jet's does.
    Turned,
    /// Few do, as a lepton's.
    Straight,
    /// The particles were given those of their objects.
    Aligned,
}

/// An integral picks each Gaussian in proportion to this power of its weight.
const TEMPERING: f64 = 0.75;

/// A table that shows no spare objects would else drive their density to nothing just above the cut.
const STEEPEST: f64 = 12.0;
const MOST_BENT: f64 = 4.0;

/// What the nearest objects show of a response, which sets the scale of each number.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Parameters {
    /// The medians of ln pT, of √p, of ln(measured / true) and of ΔR, and the half width of that ratio.
    pub pivot: f64,
    pub root_of_size: f64,
    pub bias: f64,
    pub turn: f64,
    pub width: f64,
    pub directions: Directions,
    /// That of a starred family.
    pub family: Option<Gate>,
}

/// A positive number that nears the limit smoothly.
fn kept_below(limit: f64, value: f64) -> f64 {
    value / (1.0 + value / limit)
}

impl Parameters {
    pub fn priors(&self) -> Vec<Guess> {
        let mut priors = Vec::new();
        self.build(&mut |centre, width| {
            priors.push(Guess { centre, width });
            centre
        });
        priors
    }

    pub fn at(&self, point: &[f64]) -> (Transfer, Option<Spares>) {
        let mut values = point.iter();
        self.build(&mut |centre, _| values.next().copied().unwrap_or(centre))
    }

    /// `free` gives each number in turn, from the centre and the width of its prior.
    fn build(&self, free: &mut dyn FnMut(f64, f64) -> f64) -> (Transfer, Option<Spares>) {
        let starts = match self.directions {
            Directions::Turned => TURNED,
            Directions::Straight => STRAIGHT,
            Directions::Aligned => ALIGNED,
        };
        let mut gaussians = starts.map(|start| self.gaussian(start, free));
        let total: f64 = gaussians.iter().map(|it| it.weight).sum();
        gaussians.iter_mut().for_each(|it| it.weight /= total);
        let tempered = gaussians.map(|it| it.weight.powf(TEMPERING));
        let transfer = Transfer {
            gaussians,
            chances: tempered.map(|chance| chance / tempered.iter().sum::<f64>()),
            pivot: self.pivot,
            narrowing: free(0.5, 0.5),
            stochastic: 0.2 * self.width * self.root_of_size * free(0.0, 1.5).exp(),
            // Without a star, an event that loses a particle is not in the table.
            found: self.family.map_or(1.0, |_| 1.0 / (1.0 + free(-3.0, 2.0).exp())),
        };
        let spares = self.family.map(|gate| Spares {
            mean: free(0.0, 2.0).exp(),
            slope: kept_below(STEEPEST, free(0.0, 1.5).exp()),
            bend: kept_below(MOST_BENT, free(-1.0, 1.5).exp()),
            spread: free(1.0, 1.0).exp(),
            threshold: gate.min_pt.ln(),
            max_eta: gate.max_eta,
        });
        (transfer, spares)
    }

    fn gaussian(
        &self,
        [weight, width, bias, angle]: [f64; 4],
        free: &mut dyn FnMut(f64, f64) -> f64,
    ) -> Gaussian {
        let least = (LEAST_IN_LINE * self.width).clamp(NARROWEST, 0.5 * WIDEST);
        let excess = width * self.width * free(0.0, 1.5).exp();
        Gaussian {
            weight: weight * free(0.0, 1.0).exp(),
            width: least + kept_below(WIDEST - least, excess),
            angle: angle * self.turn * free(0.0, 2.0).exp(),
            bias: free(self.bias + bias * self.width, 4.0 * self.width),
            power: free(0.0, self.width).exp(),
        }
    }
}
