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
    writeln!(
        out,
        "<header>\n<!-- Decays of the chain {}, without spin correlations. -->\n</header>",
        chain.name()
    )?;
    // No beams, and one process of unweighted events.
    writeln!(out, "<init>\n0 0 0.0 0.0 0 0 0 0 3 1\n1.0 0.0 1.0 1\n</init>")?;
    for (event, heavies) in events.iter().zip(heavies.chunks(stages + 1)) {
        writeln!(out, "<event>\n{} 1 1.0 {:e} -1.0 -1.0", stages + 1 + visibles, heavies[0].mass())?;
        for (index, heavy) in heavies.iter().enumerate() {
            let (id, status) = if index < stages { (FIRST_HEAVY_ID + index, 2) } else { (INVISIBLE_ID, 1) };
            particle(out, id, status, index, heavy)?;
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
