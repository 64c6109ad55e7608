//! The climb's kinematics, at the true energies and masses of one point.
//!
//! Y_0 = q, and Y_(j+1) = Y_j + s_j V_j is the parent of level j. The lowest level leaves q a sphere, the second a
//! circle, and the third two points. Each part here says what the levels below leave of V_j·Y_j. The runtime
//! then takes a step on that level's line, since the kind of error is only known there.

use super::angles::Vertex;
use super::assignments::{Assignments, assigned};
use super::kinematics::Kinematics;
use crate::algebra::{Cell, Number, Symbol, Term};

pub(crate) struct Ascent {
    /// For each level the ends of V_j·Y_j, or its value above the third.
    pub levels: Vec<Assignments>,
    pub circle: Assignments,
    pub across: Assignments,
    pub weight: Assignments,
    pub off_shell: Assignments,
    pub cosines: Assignments,
}

impl Ascent {
    pub(super) fn derive(kinematics: Kinematics) -> Self {
        let (climb, stages) = (Climb(kinematics), kinematics.decay.stages());
        Self {
            levels: (0..stages).map(|level| climb.level(level)).collect(),
            circle: if stages > 1 { climb.circle() } else { Vec::new() },
            across: if stages > 2 { climb.across() } else { Vec::new() },
            weight: climb.weight(),
            off_shell: climb.off_shell(),
            cosines: assigned((1..stages).map(|heavy| (Cell::Cosine(heavy - 1), climb.cosine(heavy)))),
        }
    }
}

#[derive(Clone, Copy)]
struct Climb<'g>(Kinematics<'g>);

impl<'g> Climb<'g> {
    fn cell(self, cell: Cell) -> Term<'g> {
        self.0.graph.symbol(Symbol::Cell(cell))
    }

    fn step(self, level: usize, field: &'static str) -> Term<'g> {
        self.cell(Cell::Step(level, field))
    }

    /// V_i·V_j.
    fn dot(self, i: usize, j: usize) -> Term<'g> {
        self.cell(Cell::Point(Number::Product(i, j)))
    }

    fn component(self, level: usize, axis: usize) -> Term<'g> {
        self.cell(Cell::Point(Number::Component(level, axis)))
    }

    fn visibles(self, level: usize) -> i32 {
        self.0.decay.emitted(self.0.decay.stages() - 1 - level).len() as i32
    }

    /// V_0·Y_1.
    fn along(self) -> Term<'g> {
        (self.step(0, "product") + self.step(0, "scale") * self.dot(0, 0)).known_as("along")
    }

    /// The sphere's radius times √V_0².
    fn radius(self) -> Term<'g> {
        let squared = self.step(0, "product").squared() - self.dot(0, 0) * self.cell(Cell::InvisibleSquare);
        squared.known_as("radius_squared").sqrt().known_as("radius")
    }

    /// The product of V_j·Y_j's distances from its two ends.
    fn room(self, level: usize) -> Term<'g> {
        let [low, product, high] = ["low", "product", "high"].map(|field| self.step(level, field));
        (product - low) * (high - product)
    }

    /// V_j·Y_j but for the part of q across the plane of V_0 and V_1.
    fn in_plane(self, level: usize) -> Term<'g> {
        let of_second =
            self.component(level, 0) * self.along() + self.component(level, 1) * self.step(1, "product");
        let since = (1..level).map(|lower| self.step(lower, "scale") * self.dot(level, lower));
        (of_second + self.0.graph.sum(since)).known_as("in_plane")
    }

    fn level(self, level: usize) -> Assignments {
        let ends = |low, high| assigned([(Cell::Step(level, "low"), low), (Cell::Step(level, "high"), high)]);
        let [x, y, rho] = ["x", "y", "rho"].map(|field| self.cell(Cell::Ascent(field)));
        match level {
            // V_0·q is least when the two move together, and has no upper end.
            0 => {
                let squared = (self.dot(0, 0) * self.cell(Cell::InvisibleSquare)).known_as("least_squared");
                assigned([(Cell::Step(0, "low"), squared.sqrt())])
            }
            // On the sphere V_1·Y_1 is flat between two ends, at which Y_1 lies in the plane.
            1 => {
                let (area, along) = (self.cell(Cell::Point(Number::Area)), self.along());
                let far = (along * self.dot(1, 0) + self.radius() * area).known_as("far");
                let of_ends = self.step(0, "square") * area.squared() + along.squared() * self.dot(1, 1);
                ends(of_ends / far, far / self.dot(0, 0))
            }
            // Around the circle it goes as cos φ.
            2 => {
                let amplitude = rho * self.component(2, 2);
                ends(self.in_plane(2) - amplitude, self.in_plane(2) + amplitude)
            }
            _ => {
                let turning = self.component(level, 2) * x + self.component(level, 3) * y;
                assigned([(Cell::Step(level, "product"), self.in_plane(level) + turning)])
            }
        }
    }

    fn circle(self) -> Assignments {
        let squared = (self.room(1).known_as("room") * self.dot(0, 0)).known_as("squared");
        let rho = squared.sqrt().known_as("rho_area") / self.cell(Cell::Point(Number::Area));
        assigned([(Cell::Ascent("rho"), rho)])
    }

    /// ρ cos φ and ρ |sin φ|.
    fn across(self) -> Assignments {
        let [low, product, high] = ["low", "product", "high"].map(|field| self.step(2, field));
        let stretch = (self.cell(Cell::Ascent("rho")) / (high - low)).known_as("stretch");
        let sine_part = self.room(2).known_as("room").sqrt().known_as("sine_part");
        assigned([
            (Cell::Ascent("x"), (product + product - low - high) * stretch),
            (Cell::Ascent("y"), (sine_part + sine_part) * stretch),
        ])
    }

    /// That of the steps, with the Jacobians of the true momenta and of what no level fixes.
    fn weight(self) -> Assignments {
        let (graph, stages) = (self.0.graph, self.0.decay.stages());
        let of_momenta =
            graph.product((0..stages).map(|level| self.step(level, "scale").pow(self.visibles(level))));
        let of_angles = match stages {
            1 => self.radius() / self.dot(0, 0),
            2 => graph.number(1),
            _ => self.room(2).known_as("room").sqrt().pow(-1),
        };
        assigned([(Cell::Ascent("weight"), self.step(stages - 1, "weight") * of_momenta * of_angles)])
    }

    /// 1 / (M_0² Π Φ_i) at the true masses over that at the poles. For n visibles, Φ goes as
    /// (M_i² − M_(i+1)²)^(2n − 1) / M_i² times a factor that hardly changes across a width.
    fn off_shell(self) -> Assignments {
        let (graph, stages) = (self.0.graph, self.0.decay.stages());
        let relative = |level: usize, field, per_pole| {
            let ratio = self.step(level, field) * self.cell(Cell::Pole(level, per_pole));
            ratio.known_as(format!("relative_{field}{level}"))
        };
        let gaps =
            (0..stages).map(|level| relative(level, "gap", "per_gap").pow(1 - 2 * self.visibles(level)));
        let squares = (0..stages - 1).map(|level| relative(level, "square", "per_square"));
        let weight = Cell::Ascent("weight");
        assigned([(weight, self.cell(weight) * graph.product(gaps.chain(squares)))])
    }

    /// Particles count from the parent down.
    fn cosine(self, heavy: usize) -> Term<'g> {
        let own = self.0.decay.stages() - 1 - heavy;
        let product = |(i, j): (usize, usize)| {
            (self.dot(i, j) * self.step(i, "scale") * self.step(j, "scale")).known_as(format!("true_v{i}{j}"))
        };
        let vertex = Vertex {
            square: self.step(own, "square"),
            gaps: [own + 1, own].map(|level| self.step(level, "gap")),
            products: [(own + 1, own + 1), (own + 1, own), (own, own)].map(product),
        };
        vertex.cosine(self.0.graph, heavy)
    }
}
