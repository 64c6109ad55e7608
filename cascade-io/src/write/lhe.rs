//! Les Houches events of a decay, as generators write for a particle that nothing produces.

use cascade_runtime::{Events, Momentum, Topology};
use std::io::{self, Write};

/// The heavy particles are numbered from here, in the range that the PDG leaves to generators.
const FIRST_HEAVY_ID: usize = 9_900_101;
const INVISIBLE_ID: usize = 1_000_022;

/// Visibles get numbers of their own too, which keeps their order and claims no known mass.
const FIRST_VISIBLE_ID: usize = 9_900_201;

pub(super) fn write(
    out: &mut dyn Write,
    chain: &dyn Topology,
    events: &Events,
    heavies: &[Momentum],
) -> io::Result<()> {
    let (stages, visibles) = (chain.stages(), chain.visibles());
    writeln!(out, "<LesHouchesEvents version=\"3.0\">")?;
    writeln!(out, "<header>\n<!-- Decays of the chain {}. -->", chain.name())?;
    declare_particles(out, chain, events, heavies)?;
    writeln!(out, "</header>")?;
    // No beams, and one process of unweighted events.
    writeln!(out, "<init>\n0 0 0.0 0.0 0 0 0 0 3 1\n1.0 0.0 1.0 1\n</init>")?;
    for (event, heavies) in events.iter().zip(heavies.chunks(stages + 1)) {
        writeln!(out, "<event>\n{} 1 1.0 {:e} -1.0 -1.0", stages + 1 + visibles, heavies[0].mass())?;
        for (index, heavy) in heavies.iter().enumerate() {
            particle(out, heavy_id(index, stages), if index < stages { 2 } else { 1 }, index, heavy)?;
        }
        for (stage, emitted) in chain.derived().emissions().enumerate() {
            emitted
                .into_iter()
                .try_for_each(|index| particle(out, FIRST_VISIBLE_ID + index, 1, stage + 1, &event[index]))?;
        }
        writeln!(out, "</event>")?;
    }
    writeln!(out, "</LesHouchesEvents>")
}

/// Declares each id in SLHA blocks (arXiv:0712.3311), without which Pythia takes no event.
/// All are neutral, colourless scalars, with the median of their masses.
fn declare_particles(
    out: &mut dyn Write,
    chain: &dyn Topology,
    events: &Events,
    heavies: &[Momentum],
) -> io::Result<()> {
    let stages = chain.stages();
    let heavy = |index: usize| {
        let masses = heavies.iter().skip(index).step_by(stages + 1).map(Momentum::mass);
        (heavy_id(index, stages), median(masses.collect()))
    };
    let visible =
        |index: usize| (FIRST_VISIBLE_ID + index, median(events.iter().map(|it| it[index].mass()).collect()));
    let particles: Vec<_> = (0..=stages).map(heavy).chain((0..chain.visibles()).map(visible)).collect();

    writeln!(out, "<slha>")?;
    for (id, _) in particles.iter().filter(|(id, _)| *id != INVISIBLE_ID) {
        writeln!(out, "BLOCK QNUMBERS {id} # x{id}")?;
        writeln!(
            out,
            " 1 0 # three times the charge\n 2 1 # spin states\n 3 1 # colours\n 4 0 # its own antiparticle"
        )?;
    }
    writeln!(out, "BLOCK MASS")?;
    particles.iter().try_for_each(|(id, mass)| writeln!(out, " {id} {mass:e}"))?;
    writeln!(out, "DECAY {INVISIBLE_ID} 0.0\n</slha>")
}

fn heavy_id(index: usize, stages: usize) -> usize {
    if index < stages { FIRST_HEAVY_ID + index } else { INVISIBLE_ID }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

fn particle(
    out: &mut dyn Write,
    id: usize,
    status: i32,
    mother: usize,
    momentum: &Momentum,
) -> io::Result<()> {
    let ([energy, px, py, pz], mass) = (momentum.components(), momentum.mass());
    writeln!(out, "{id} {status} {mother} {mother} 0 0 {px:e} {py:e} {pz:e} {energy:e} {mass:e} 0.0 9.0")
}
