//! The decay as a line of heavy particles, with the visibles branching off it.

use crate::html::escaped;
use cascade_runtime::__private::Derived;
use cascade_runtime::Topology;

const LINE_HEIGHT: usize = 110;
const VISIBLE_HEIGHT: usize = 34;
const CHARACTER_WIDTH: usize = 10;
const HEIGHT: usize = LINE_HEIGHT + 40;

fn line([x1, y1]: [usize; 2], [x2, y2]: [usize; 2], style: &str) -> String {
    format!("<line x1=\"{x1}\" y1=\"{y1}\" x2=\"{x2}\" y2=\"{y2}\" {style}/>\n")
}

fn label([x, y]: [usize; 2], text: &str) -> String {
    format!("<text x=\"{x}\" y=\"{y}\">{}</text>\n", escaped(text))
}

/// Each chain of the event, one below the other.
pub(crate) fn draw(chain: &dyn Topology) -> String {
    let (heavies, visibles) = (chain.mass_names(), chain.visible_names());
    let (mut width, mut height, mut body) = (0, 0, String::new());
    for branch in chain.chains().branches() {
        let (own_width, own) =
            draw_one(branch.chain, &heavies[branch.masses()], &visibles[branch.visibles()]);
        body += &format!("<g transform=\"translate(0 {height})\">\n{own}</g>\n");
        (width, height) = (width.max(own_width), height + HEIGHT);
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Helvetica, Arial, sans-serif\" font-size=\"18\" text-anchor=\"middle\" fill=\"#282828\">\n{body}</svg>\n"
    )
}

/// Its width and its elements.
fn draw_one(chain: &Derived, heavies: &[&str], visibles: &[&str]) -> (usize, String) {
    let longest =
        |names: &[&str]| CHARACTER_WIDTH * names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    let spacing = 30 + longest(visibles);
    let (mut x, mut body) = (10, String::new());
    let mut emissions = chain.emissions();
    for name in heavies {
        let emitted = emissions.next().unwrap_or(0..0);
        let vertex = x
            + (longest(heavies) + 40)
                .max(120)
                .max(spacing * chain.daughters.iter().max().unwrap_or(&1) - spacing);
        let dashes = if emitted.is_empty() { " stroke-dasharray=\"8 6\"" } else { "" };
        body += &line(
            [x, LINE_HEIGHT],
            [vertex, LINE_HEIGHT],
            &format!("stroke=\"#282828\" stroke-width=\"3\"{dashes}"),
        );
        body += &label([x.midpoint(vertex), LINE_HEIGHT + 26], name);
        for (place, visible) in emitted.enumerate() {
            let tip = vertex + 20 + place * spacing;
            body +=
                &line([vertex, LINE_HEIGHT], [tip, VISIBLE_HEIGHT], "stroke=\"#0072b2\" stroke-width=\"2\"");
            body += &label([tip, VISIBLE_HEIGHT - 10], visibles[visible]);
            body += &format!("<circle cx=\"{vertex}\" cy=\"{LINE_HEIGHT}\" r=\"5\"/>\n");
        }
        x = vertex;
    }
    (x + spacing, body)
}
