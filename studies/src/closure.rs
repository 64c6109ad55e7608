//! The bias of each model on its own generator's events, from the slope of ln L at the truth.

use crate::case::{Case, EFFECTIVE_DRAWS, GLUINO, RESOLUTION, measured};
use crate::docs::{Docs, plus_minus};
use crate::{detectors, imperfect, pairs, shape};
use anyhow::Result;
use cascade_runtime::__private::{Closure, closure};
use cascade_runtime::Spin;
use cascade_runtime::prelude::*;
use rayon::prelude::*;

/// The events are taken so many at a time, and each block has its own background, integrals and simulations.
const BLOCK: u64 = 6000;

/// With these, the drawn masses often close the first decay.
const WIDE: [f64; 4] = [25.0, 20.0, 0.0, 0.0];

/// A case's `toys` is the number of its samples that the events add up to. 400 give the bias to 0.05 of an error,
/// and the cheap likelihoods get more.
fn cases() -> Result<Vec<Case>> {
    let new = |title, effects| Case::new(title, 1200, effects);
    let costly = |title, effects| Case::new(title, 400, effects);
    let all = || measured().widths(&imperfect::WIDTHS).unordered(&[1, 2]);
    let polarised = || measured().angular("Y", &[0.0, 1.0]);
    let heavy_visible = Spectrum::new(GLUINO)?.with_visible_masses(&[0.0, 80.0, 0.0, 0.0])?;
    let any_jet = Effects::new().resolution(&RESOLUTION.repeat(2)).unordered(&[1, 2, 5, 6]);
    Ok(vec![
        new("resolution", measured())?,
        new("widths", Effects::new().widths(&imperfect::WIDTHS))?,
        new("resolution, and widths of 25 and 20 GeV, which reach the threshold", measured().widths(&WIDE))?,
        new("resolution and a fitted background of 20%", measured().background(0.2))?
            .assuming(measured().fitted_background()),
        new("resolution and two unordered visibles", measured().unordered(&[1, 2]))?,
        new("resolution, widths, background and order together", all().background(0.2))?
            .assuming(all().fitted_background()),
        new("resolution, and weights of 1 and 4", measured())?.distorted(450, imperfect::weighted_by_a_step),
        new("resolution, and a moving parent's visible of 80 GeV", measured())?.moving().at(heavy_visible),
        new("a resolution of `1/sqrt+0.05`, and a moving parent", detectors::stochastic_terms())?.moving(),
        new("resolution and stated angular weights", polarised())?,
        new("resolution and a fitted spin", measured().angular("Y", &[0.2, 0.8]))?
            .assuming(measured().spin("Y", Spin::Half)),
        costly("resolution and a free shape", measured())?.assuming(measured().free_shape()),
        costly("resolution, and cuts that a free shape stands for", shape::with_cuts(measured()))?
            .moving()
            .assuming(measured().free_shape()),
        costly(
            "resolution, stated angular weights, and cuts that a free shape stands for",
            shape::with_cuts(polarised()),
        )?
        .moving()
        .assuming(polarised().free_shape()),
        pairs::of_gluinos(
            "150 gluino pairs with jets in any order, without the missing momentum",
            400,
            any_jet,
        )?,
        pairs::lone_w("1,000 W decays with cuts and the missing momentum", 200)?,
        pairs::of_tops("1,000 top pairs with cuts and the missing momentum", 200, pairs::tops())?,
        pairs::tops_with_background(400)?,
        pairs::of_gluinos("150 gluino pairs with cuts and the missing momentum", 400, pairs::gluinos())?,
        Case { boost: 0.6, ..pairs::of_tops("1,000 top pairs from another production", 100, pairs::tops())? },
    ])
}

pub fn run(docs: &Docs) -> Result<()> {
    table(docs, "imperfect-data.md", cases()?)
}

pub fn table(docs: &Docs, page: &str, cases: Vec<Case>) -> Result<()> {
    let rows = cases.into_iter().filter(|case| docs.wants(case.title)).map(|case| row(docs, case));
    let headings = ["effects", "events", "bias of each free mass, in errors", "known to"];
    docs.table(page, "closure", &headings, &rows.collect::<Result<Vec<_>>>()?)
}

fn row(docs: &Docs, mut case: Case) -> Result<Vec<String>> {
    let (chain, sample) = (case.chain()?, case.events as u64);
    let total = docs.part_of(case.toys * sample).max(sample);
    let blocks = total.div_ceil(BLOCK);
    case.events = (total / blocks) as usize;
    let of_block = |number: u64, like: Option<&Closure>| -> Result<Closure> {
        let (events, options) =
            (case.events(&*chain, number)?, case.options.clone().seed(number).draws(EFFECTIVE_DRAWS));
        Ok(closure(chain.chains(), &chain.mass_names(), &events, &options, case.truth.masses(), like)?)
    };
    let first = of_block(0, None)?;
    let mut all: Vec<_> =
        (1..blocks).into_par_iter().map(|it| of_block(it, Some(&first))).collect::<Result<_>>()?;
    all.push(first);

    let (mut biases, growth) = (Vec::new(), (case.events as f64 / sample as f64).sqrt());
    for mass in (0..case.truth.masses().len()).filter(|&mass| all[0].errors[mass] > 0.0) {
        let [shift, error] =
            [all.iter().map(|it| it.shifts[mass]).sum::<f64>(), all.iter().map(|it| it.errors[mass]).sum()];
        biases.push(format!("{:+.2}", shift / (growth * error)));
        let spread = error / (blocks as f64).powf(1.5);
        eprintln!("{}: {} GeV", case.title, plus_minus(shift / blocks as f64, spread));
    }
    let known_to = format!("{:.2}", (sample as f64 / total as f64).sqrt());
    Ok(vec![case.title.to_owned(), total.to_string(), biases.join(", "), known_to])
}
