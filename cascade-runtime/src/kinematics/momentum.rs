//! A four-momentum that remembers its mass.

use crate::error::LARGEST_VALUE;

/// The four-momentum of a visible particle.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
// In this order the sampler writes the four components as one vector.
#[repr(C)]
pub struct Momentum {
    pub(crate) energy: f64,
    pub(crate) p: [f64; 3],
    /// Kept beside the energy, since E² − p² loses a light particle's mass to rounding.
    pub(crate) mass: f64,
}

/// px and py.
pub(crate) type Transverse = [f64; 2];

fn dot3(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Momentum {
    /// From the energy and the momentum. The mass follows, and is zero if E² − p² is negative.
    pub fn new(energy: f64, px: f64, py: f64, pz: f64) -> Self {
        let p = [px, py, pz];
        Self { energy, p, mass: (energy * energy - dot3(p, p)).max(0.0).sqrt() }
    }

    /// From the mass and the momentum. The energy follows.
    pub fn from_mass(mass: f64, px: f64, py: f64, pz: f64) -> Self {
        Self::on_shell(mass, [px, py, pz])
    }

    pub(crate) fn on_shell(mass: f64, p: [f64; 3]) -> Self {
        Self { energy: (mass * mass + dot3(p, p)).sqrt(), p, mass }
    }

    /// E, px, py and pz.
    pub fn components(&self) -> [f64; 4] {
        [self.energy, self.p[0], self.p[1], self.p[2]]
    }

    /// The mass.
    #[inline]
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// The Minkowski product, accurate also for nearly collinear momenta.
    pub fn dot(&self, other: &Self) -> f64 {
        let (a, b) = (self.p, other.p);
        let (energies, aligned) = (self.energy * other.energy, dot3(a, b));
        if aligned <= 0.0 {
            return energies - aligned;
        }
        // (E E')² − (p·p')² is a sum of squares, so nothing cancels.
        let cross = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
        let massive = (self.mass * other.energy).powi(2) + other.mass.powi(2) * dot3(a, a);
        (massive + dot3(cross, cross)) / (energies + aligned)
    }

    /// This momentum, given in the rest frame of a massive `frame`, as seen where `frame` moves.
    pub fn boosted(&self, frame: &Self) -> Self {
        let energy = (frame.energy * self.energy + dot3(frame.p, self.p)) / frame.mass;
        let drag = (self.energy + energy) / (frame.energy + frame.mass);
        Self { energy, p: [0, 1, 2].map(|axis| self.p[axis] + drag * frame.p[axis]), mass: self.mass }
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self { energy: self.energy * factor, p: self.p.map(|p| p * factor), mass: self.mass * factor }
    }

    /// The same particle in the same direction with another energy, which must be above its mass.
    pub(crate) fn with_energy(&self, energy: f64) -> Self {
        let stretch = ((energy * energy - self.mass * self.mass) / dot3(self.p, self.p)).sqrt();
        Self { energy, p: self.p.map(|p| p * stretch), mass: self.mass }
    }

    /// |p|.
    pub(crate) fn size(&self) -> f64 {
        dot3(self.p, self.p).sqrt()
    }

    pub(crate) fn pt(&self) -> f64 {
        (self.p[0] * self.p[0] + self.p[1] * self.p[1]).sqrt()
    }

    pub(crate) fn rapidity(&self) -> f64 {
        (self.p[2] / self.mass.hypot(self.pt())).asinh()
    }

    pub(crate) fn from_rapidity(mass: f64, [px, py]: Transverse, rapidity: f64) -> Self {
        let transverse_mass = (mass * mass + px * px + py * py).sqrt();
        Self::on_shell(mass, [px, py, transverse_mass * rapidity.sinh()])
    }

    /// E² − p², which rounding can make negative.
    pub(crate) fn square(&self) -> f64 {
        self.energy * self.energy - dot3(self.p, self.p)
    }

    /// What, if anything, keeps this from being a real particle's momentum.
    #[doc(hidden)]
    pub fn flaw(&self) -> Option<String> {
        let [energy, px, py, pz] = self.components();
        let shown = || format!("(E, px, py, pz) = ({energy:?}, {px:?}, {py:?}, {pz:?})");
        if !self.components().iter().all(|value| value.abs() <= LARGEST_VALUE) {
            Some(format!("{} must be finite numbers below {LARGEST_VALUE:e}", shown()))
        } else if energy < 1.0 / LARGEST_VALUE {
            Some(format!("the energy must be positive, but {}", shown()))
        } else if self.mass < 0.0 {
            Some(format!("the mass {:?} is negative", self.mass))
        } else if self.square() < -0.21 * energy * energy {
            Some(format!(
                "the momentum exceeds the energy by over 10% in {}: check the order and units of the components",
                shown()
            ))
        } else {
            None
        }
    }
}

/// The squared mass of the sum of the momenta.
pub fn mass_squared(momenta: &[Momentum]) -> f64 {
    let with_earlier = |(index, momentum): (usize, &Momentum)| {
        let dots: f64 = momenta[..index].iter().map(|earlier| momentum.dot(earlier)).sum();
        momentum.mass.powi(2) + 2.0 * dots
    };
    momenta.iter().enumerate().map(with_earlier).sum()
}

/// The mass of some visibles. A lone one has none to speak of, so its pT, which peaks at half its parent's mass, stands in.
pub(crate) fn mass_scale(visibles: &[Momentum]) -> f64 {
    if let [lone] = visibles { lone.mass + 2.0 * lone.pt() } else { mass_squared(visibles).sqrt() }
}

pub(crate) fn in_units(event: &[Momentum], unit: f64) -> Vec<Momentum> {
    event.iter().map(|momentum| momentum.scaled(1.0 / unit)).collect()
}

pub(crate) fn total(momenta: &[Momentum]) -> Momentum {
    let sum = |axis: usize| momenta.iter().map(|momentum| momentum.components()[axis]).sum();
    Momentum { energy: sum(0), p: [sum(1), sum(2), sum(3)], mass: mass_squared(momenta).sqrt() }
}

/// The missing momentum plus that of the visibles: the parents' summed transverse momentum, as it is measured.
pub(crate) fn summed_pt(missing: Transverse, visibles: &[Momentum]) -> Transverse {
    [0, 1].map(|axis| missing[axis] + visibles.iter().map(|it| it.p[axis]).sum::<f64>())
}

/// What the visibles lack of that sum.
pub(crate) fn missing_pt(summed: Transverse, visibles: &[Momentum]) -> Transverse {
    [0, 1].map(|axis| summed[axis] - visibles.iter().map(|it| it.p[axis]).sum::<f64>())
}
