//! The page. Every text passes through `escaped`.

use crate::Report;
use cascade_runtime::__private::{Block, Table};

const STYLE: &str = "
body { font: 16px/1.5 Helvetica, Arial, sans-serif; color: #282828; max-width: 1150px; margin: 2em auto; padding: 0 1em; }
h2 { margin: 1.8em 0 0.2em; }
table { border-collapse: collapse; margin: 1em 0; font-variant-numeric: tabular-nums; }
th { border-bottom: 1px solid #282828; }
th, td { padding: 0.15em 0.9em; }
svg { max-width: 100%; height: auto; display: block; }
.warning { background: #fff3d6; border-left: 4px solid #e69f00; padding: 0.5em 1em; }
footer { margin-top: 3em; border-top: 1px solid #ccc; color: #666; overflow-wrap: anywhere; }
";

pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn table(table: &Table) -> String {
    let row = |(index, cells): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        let cell = |(column, text): (usize, &String)| {
            let side = if column < table.text_columns { "left" } else { "right" };
            format!("<{tag} style=\"text-align: {side}\">{}</{tag}>", escaped(text))
        };
        let cells: String = cells.iter().enumerate().map(cell).collect();
        format!("<tr>{}</tr>\n", if cells.is_empty() { "<td>&nbsp;</td>" } else { &cells })
    };
    format!("<table>\n{}</table>\n", table.rows.iter().enumerate().map(row).collect::<String>())
}

/// Warnings, then paragraphs and tables. It also serves notebooks.
pub fn fragment<'a>(blocks: &[Block], warnings: impl IntoIterator<Item = &'a String>) -> String {
    let warnings = warnings
        .into_iter()
        .map(|warning| format!("<p class=\"warning\"><b>Warning:</b> {}</p>\n", escaped(warning)));
    let blocks = blocks.iter().map(|block| match block {
        Block::Text(text) => format!("<p>{}</p>\n", escaped(text).replace('\n', "<br>")),
        Block::Table(rows) => table(rows),
    });
    warnings.chain(blocks).collect()
}

/// A link that saves the picture, with every byte percent-encoded that could end the attribute.
fn download(name: &str, svg: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b" ,./:=-".contains(&byte);
    let encoded: String = svg
        .bytes()
        .map(|byte| if plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") })
        .collect();
    format!("<a download=\"{name}.svg\" href=\"data:image/svg+xml,{encoded}\">Save as SVG</a>")
}

pub(crate) fn page(report: &Report, command: &str, seed: Option<u64>, warnings: &[String]) -> String {
    let plots = report.plots.iter().map(|plot| {
        format!(
            "<h2>{}</h2>\n<p>{} {}</p>\n{}\n",
            plot.heading,
            plot.caption,
            download(plot.name, &plot.svg),
            plot.svg
        )
    });
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>{STYLE}</style>\n<h1>{title}</h1>\n{diagram}\n{results}{plots}\
         <footer><p>Cascade {version}{seed}<br><code>{command}</code></p>\n{analysis}</footer>\n</html>\n",
        title = escaped(&report.title),
        diagram = report.diagram.as_deref().unwrap_or(""),
        results = fragment(&report.blocks, warnings.iter().chain(&report.warnings)),
        plots = plots.collect::<String>(),
        version = env!("CARGO_PKG_VERSION"),
        seed = seed.map_or(String::new(), |seed| format!(", seed {seed}")),
        command = escaped(command),
        analysis = fragment(&report.analysis, []),
    )
}
