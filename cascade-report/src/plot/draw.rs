//! Lays panels out in a grid and draws them.

use super::{Axis, Cell, Colour, INK, Mark, Panel};
use plotters::coord::Shift;
use plotters::coord::ranged1d::Ranged;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;

const LEGEND_ROW: i32 = 26;

fn font(size: u32) -> TextStyle<'static> {
    ("Helvetica, Arial, sans-serif", size).into_font().color(&INK)
}

/// An SVG document of panels of the given size in pixels, row after row. Empty panels leave a gap.
/// The legend of all panels stands once, above them.
pub fn figure(panels: &[Panel], columns: usize, (width, height): (u32, u32)) -> String {
    let rows = panels.len().div_ceil(columns).max(1);
    let legend = legend(panels, width as i32 * columns as i32);
    let legend_height = legend.last().map_or(0, |entry| entry.place.1 + LEGEND_ROW / 2) as u32;
    let mut svg = String::new();
    let canvas =
        SVGBackend::with_string(&mut svg, (width * columns as u32, height * rows as u32 + legend_height))
            .into_drawing_area();
    let (top, grid) = canvas.split_vertically(legend_height);
    let drawn = || -> Drawn {
        canvas.fill(&WHITE)?;
        legend.iter().try_for_each(|entry| entry.draw(&top))?;
        let filled = panels
            .iter()
            .zip(grid.split_evenly((rows, columns)))
            .filter(|(panel, _)| !panel.marks.is_empty());
        filled.into_iter().try_for_each(|(panel, area)| draw_panel(panel, &area))?;
        canvas.present()
    };
    drawn().expect("drawing into a string cannot fail");
    drop((canvas, top, grid));
    svg
}

struct LegendEntry<'a> {
    mark: &'a Mark,
    colour: Colour,
    label: &'a str,
    place: (i32, i32),
}

fn legend(panels: &[Panel], width: i32) -> Vec<LegendEntry<'_>> {
    const LEFT: i32 = 80;
    let mut entries: Vec<LegendEntry> = Vec::new();
    let mut next = (LEFT, LEGEND_ROW * 2 / 3);
    for (mark, colour, label) in panels.iter().flat_map(|panel| &panel.marks) {
        if label.is_empty() || entries.iter().any(|entry| entry.label == label) {
            continue;
        }
        let length = 60 + 8 * label.chars().count() as i32;
        let place = if next.0 > LEFT && next.0 + length > width { (LEFT, next.1 + LEGEND_ROW) } else { next };
        entries.push(LegendEntry { mark, colour: *colour, label, place });
        next = (place.0 + length, place.1);
    }
    entries
}

impl LegendEntry<'_> {
    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Drawn {
        let ((x, y), stroke) = (self.place, self.colour.stroke_width(2));
        match self.mark {
            Mark::Line(_) | Mark::Segments(_) => area.draw(&PathElement::new([(x, y), (x + 24, y)], stroke)),
            Mark::Dashes(_) | Mark::Rule(_) => [x, x + 14]
                .into_iter()
                .try_for_each(|x| area.draw(&PathElement::new([(x, y), (x + 9, y)], stroke))),
            Mark::Points(_) => area.draw(&Circle::new((x + 12, y), 4, self.colour.filled())),
            Mark::Filled(_) | Mark::Cells(_) => {
                area.draw(&Rectangle::new([(x, y - 7), (x + 24, y + 7)], self.colour.mix(0.7).filled()))
            }
        }?;
        area.draw_text(self.label, &font(20).pos(Pos::new(HPos::Left, VPos::Center)), (x + 32, y))
    }
}

fn draw_panel(panel: &Panel, area: &DrawingArea<SVGBackend, Shift>) -> Drawn {
    let extent: Vec<_> = panel.marks.iter().flat_map(|(mark, ..)| mark.extent()).collect();
    let x = panel.x.fitted(extent.iter().map(|point| point.0), [0.04; 2]);
    let y = panel.y.fitted(extent.iter().map(|point| point.1), [0.06; 2]);
    let mut builder = ChartBuilder::on(area);
    builder.margin(8).margin_right(18).x_label_area_size(52).y_label_area_size(76);
    if !panel.title.is_empty() {
        builder.caption(&panel.title, font(22));
    }
    let mut chart = builder.build_cartesian_2d(x.clone(), y.clone())?;
    let (width, height) = area.dim_in_pixel();
    let mut mesh = chart.configure_mesh();
    mesh.disable_mesh().x_labels(width as usize / 75).y_labels(height as usize / 55).axis_style(INK);
    mesh.label_style(font(18)).axis_desc_style(font(21)).x_desc(&x.title).y_desc(&y.title).draw()?;
    panel.marks.iter().try_for_each(|(mark, colour, _)| draw_mark(&mut chart, mark, *colour, [&x, &y]))
}

fn draw_mark(chart: &mut Chart, mark: &Mark, colour: Colour, [x, y]: [&Axis; 2]) -> Drawn {
    let stroke = colour.stroke_width(2);
    let dashes = |points: Vec<(f64, f64)>| DashedLineSeries::new(points, 7, 5, stroke);
    match mark {
        Mark::Line(points) => chart.draw_series(LineSeries::new(points.clone(), stroke)),
        Mark::Dashes(points) => chart.draw_series(dashes(points.clone())),
        Mark::Segments(segments) => {
            let shown =
                segments.iter().filter(|ends| ends.iter().all(|end| x.holds(end.0) && y.holds(end.1)));
            chart.draw_series(shown.map(|&ends| PathElement::new(ends, stroke)))
        }
        Mark::Rule(place) if !x.holds(*place) => return Ok(()),
        Mark::Rule(place) => {
            chart.draw_series(dashes(vec![(*place, y.range().start), (*place, y.range().end)]))
        }
        Mark::Points(points) => {
            let shown = points.iter().filter(|point| x.holds(point.0) && y.holds(point.1));
            chart.draw_series(
                shown
                    .clone()
                    .map(|&(x, y, error)| PathElement::new([(x, y - error), (x, y + error)], stroke)),
            )?;
            chart.draw_series(shown.map(|&(x, y, _)| Circle::new((x, y), 4, colour.filled())))
        }
        Mark::Filled(histogram) => {
            chart.draw_series([Polygon::new(histogram.outline(), colour.mix(0.3))])?;
            chart.draw_series(LineSeries::new(histogram.outline(), stroke))
        }
        Mark::Cells(cells) => return draw_cells(chart, cells, colour),
    }
    .map(drop)
}

fn draw_cells(chart: &mut Chart, cells: &[Cell], colour: Colour) -> Drawn {
    let shaded = cells.iter().filter(|cell| cell.shade > 0.0);
    chart.draw_series(shaded.map(|cell| {
        Rectangle::new([(cell.x[0], cell.y[0]), (cell.x[1], cell.y[1])], colour.mix(cell.shade).filled())
    }))?;
    let texts = cells.iter().filter(|cell| !cell.text.is_empty()).map(|cell| {
        let style = font(20)
            .color(if cell.shade > 0.6 { &WHITE } else { &INK })
            .pos(Pos::new(HPos::Center, VPos::Center));
        Text::new(
            cell.text.clone(),
            (f64::midpoint(cell.x[0], cell.x[1]), f64::midpoint(cell.y[0], cell.y[1])),
            style,
        )
    });
    chart.draw_series(texts).map(drop)
}
