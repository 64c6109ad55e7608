//! With a response, each point first undoes what the transfer functions did beyond their one Gaussian step.
//!
//! ```text
//! a listed object:   found × weight / intensity          over its density as a spare one, if it is a family's
//! a lost particle:   ∫ d(object) (1 − found × listed) × weight
//! ```
//!
//! The integral over a lost particle's object is drawn too, and from there on both are treated alike.

use super::errors::Level;
use crate::data::response::Response;
use crate::data::response::balance::Share;
use crate::data::response::transfer::Unfolded;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::polar::Polar;
use crate::model::side::Side;

/// One event in one of a side's own orders.
pub(super) struct Unfolding<'a> {
    side: &'a Side<'a>,
    response: &'a Response,
    visibles: Vec<Visible>,
    /// One over the density of its objects as spare ones.
    per_intensity: f64,
}

struct Visible {
    place: usize,
    /// In GeV, and in multiples of the unit. A lost particle has none, and no momentum.
    object: Option<Polar>,
    measured: Momentum,
    /// ln of the pT in GeV below which the event's list would not have it.
    floor: f64,
    /// Of the latest point: the width of its Gaussian, and the share of its error that is in the missing momentum.
    width: f64,
    share: Share,
}

/// The numbers that say where a point's parent puts the missing momentum: two for each level, and two more.
pub(super) fn size(side: &Side) -> usize {
    if side.response.is_some() { 2 * (side.chain.stages() + 1) } else { 0 }
}

impl<'a> Unfolding<'a> {
    /// None without a response.
    pub fn new(side: &'a Side<'a>, event: usize, order: usize) -> Option<Self> {
        let (response, objects) = (side.response?, side.events.objects(event));
        let visible = |((place, &column), &measured): ((usize, &usize), &Momentum)| {
            let object = objects.get(column).map(|object| Polar::of(&object.momentum));
            let family = objects.iter().filter(|it| it.place == response.roster.first_of_its_family(place));
            let gate = response.selection.gates[place];
            let floor =
                if object.is_none() { gate.floor(family.map(|it| Polar::of(&it.momentum))) } else { 0.0 };
            Visible { place, object, measured, floor, width: 0.0, share: Share::default() }
        };
        let own = side.branch.visibles().zip(side.columns(event, order)).zip(side.arranged(event, order));
        let visibles: Vec<_> = own.map(visible).collect();
        let intensity = |it: &Visible| Some(response.kind(it.place).spares?.intensity(it.object?));
        let per_intensity = visibles.iter().filter_map(intensity).product::<f64>().recip();
        Some(Self { side, response, visibles, per_intensity })
    }

    /// Sets the momenta after the Gaussian step, and gives their weight. None if the point is impossible.
    pub fn draw(&mut self, momenta: &mut [Momentum], uniform: &mut impl FnMut() -> f64) -> Option<f64> {
        let (response, per_unit, mut product) = (self.response, self.side.unit.recip(), self.per_intensity);
        for (visible, momentum) in self.visibles.iter_mut().zip(momenta) {
            let (place, kind) = (visible.place, response.kind(visible.place));
            let (object, as_drawn) = match visible.object {
                Some(object) => (object, 1.0),
                None => kind.losses?.draw(uniform),
            };
            let Unfolded { reading, weight } =
                kind.transfer.unfold(object, response.visible_masses[place], uniform)?;
            let is_listed =
                object.log_pt > visible.floor && object.eta.abs() < response.selection.gates[place].max_eta;
            let chance = match visible.object {
                Some(_) => reading.found,
                None if is_listed => 1.0 - reading.found,
                None => 1.0,
            };
            product *= chance * weight * per_unit * per_unit / as_drawn;
            *momentum = reading.momentum.scaled(per_unit);

            let gaussian = visible.object.map(|_| reading.gaussian);
            visible.width = kind.transfer.gaussians[reading.gaussian].width;
            visible.share = response.share(place, gaussian);
        }
        Some(product)
    }

    /// That of the latest point's Gaussian for a visible.
    pub fn width(&self, visible: usize) -> f64 {
        self.visibles[visible].width
    }

    /// The side adds q and its visibles' shares to the missing momentum. That is its parent, less the first of
    /// these pairs of numbers, and less each level's pair times the scale of its line.
    pub fn fill(&self, levels: &[Level], truth: &[Momentum], numbers: &mut [f64]) {
        for (axis, number) in numbers[..2].iter_mut().enumerate() {
            *number = self.visibles.iter().map(|it| -it.share.of_object * it.measured.p[axis]).sum();
        }
        for (level, pair) in levels.iter().zip(numbers[2..].chunks_mut(2)) {
            for (axis, number) in pair.iter_mut().enumerate() {
                let own = level.visibles.clone();
                *number = own
                    .map(|visible| (1.0 - self.visibles[visible].share.of_truth) * truth[visible].p[axis])
                    .sum();
            }
        }
    }
}
