//! A few kinds of SVG plot in one style, on plotters.

#![allow(missing_docs, reason = "shared with the studies, but not a public interface")]

mod axis;
mod draw;
mod histogram;

pub use axis::Axis;
pub use draw::figure;
pub use histogram::{Histogram, central_range};

use plotters::style::RGBColor;

pub type Colour = RGBColor;

/// Okabe and Ito's colours, which readers with colour blindness can tell apart.
pub const COLOURS: [Colour; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
];
pub const INK: Colour = RGBColor(40, 40, 40);

pub enum Mark {
    Line(Vec<(f64, f64)>),
    Dashes(Vec<(f64, f64)>),
    /// Straight pieces of a curve, in any order.
    Segments(Vec<[(f64, f64); 2]>),
    /// x, y and the error of y.
    Points(Vec<(f64, f64, f64)>),
    Filled(Histogram),
    /// A dashed vertical line.
    Rule(f64),
    Cells(Vec<Cell>),
}

/// A shaded rectangle, with a word in it.
pub struct Cell {
    pub x: [f64; 2],
    pub y: [f64; 2],
    /// From 0 for none to 1 for the full colour.
    pub shade: f64,
    pub text: String,
}

#[derive(Default)]
pub struct Panel {
    title: String,
    x: Axis,
    y: Axis,
    marks: Vec<(Mark, Colour, String)>,
}

impl Panel {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, ..Self::default() }
    }

    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// An empty label keeps the mark out of the legend.
    pub fn with(mut self, mark: Mark, colour: Colour, label: impl Into<String>) -> Self {
        self.marks.push((mark, colour, label.into()));
        self
    }
}

impl Mark {
    /// The points that the axes must span. A coordinate that is free is NaN.
    fn extent(&self) -> Vec<(f64, f64)> {
        match self {
            Self::Line(points) | Self::Dashes(points) => points.clone(),
            Self::Segments(segments) => segments.concat(),
            Self::Points(points) => {
                points.iter().flat_map(|&(x, y, error)| [(x, y - error), (x, y + error)]).collect()
            }
            Self::Filled(histogram) => histogram.outline(),
            Self::Rule(x) => vec![(*x, f64::NAN)],
            Self::Cells(cells) => {
                cells.iter().flat_map(|cell| [(cell.x[0], cell.y[0]), (cell.x[1], cell.y[1])]).collect()
            }
        }
    }
}
