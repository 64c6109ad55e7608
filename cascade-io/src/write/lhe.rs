//! Les Houches events of a decay, as generators write for a particle that nothing produces.

use cascade_runtime::__private::Chains;
use cascade_runtime::{Events, Momentum, Topology};
use std::collections::BTreeMap;
use std::io::{self, Write};

/// The heavy particles are numbered from here, in the range that the PDG leaves to generators.
const FIRST_HEAVY_ID: usize = 9_900_101;
const INVISIBLE_ID: usize = 1_000_022;

/// Visibles get numbers of their own too, which keeps their order and claims no known mass.
const FIRST_VISIBLE_ID: usize = 9_900_201;

/// One line of each event.
struct Entry {
    id: usize,
    status: i32,
    /// Its mother's line from 1, or 0.
    mother: usize,
}

/// The heavy particles of each chain, and then the visibles. A second chain has the ids of the first one's tail.
fn entries(chains: Chains) -> Vec<Entry> {
    let (stages, mut heavies, mut visibles) = (chains.first.daughters.len(), Vec::new(), Vec::new());
    for branch in chains.branches() {
        let first_line = heavies.len();
        for (own, heavy) in branch.masses().enumerate() {
            let (id, status) = if heavy < stages { (FIRST_HEAVY_ID + heavy, 2) } else { (INVISIBLE_ID, 1) };
            heavies.push(Entry { id, status, mother: if own == 0 { 0 } else { first_line + own } });
        }
        let first_id = FIRST_VISIBLE_ID + chains.first.visibles() - branch.chain.visibles();
        for (stage, emitted) in branch.chain.emissions().enumerate() {
            visibles.extend(emitted.map(|index| Entry {
                id: first_id + index,
                status: 1,
                mother: first_line + stage + 1,
            }));
        }
    }
    heavies.extend(visibles);
    heavies
}

pub(super) fn write(
    out: &mut dyn Write,
    chain: &dyn Topology,
    events: &Events,
    heavies: &[Momentum],
) -> io::Result<()> {
    let entries = entries(chain.chains());
    let heavy_count = entries.len() - chain.visibles();
    writeln!(out, "<LesHouchesEvents version=\"3.0\">")?;
    writeln!(out, "<header>\n<!-- Decays of the chain {}. -->", chain.chains())?;
    let masses = |line: usize| match line.checked_sub(heavy_count) {
        None => heavies.iter().skip(line).step_by(heavy_count).map(Momentum::mass).collect(),
        Some(visible) => events.iter().map(|event| event[visible].mass()).collect(),
    };
    let lines = entries.iter().enumerate().rev();
    declare_particles(out, &lines.map(|(line, entry)| (entry.id, median(masses(line)))).collect())?;
    writeln!(out, "</header>")?;
    // No beams, and one process of unweighted events.
    writeln!(out, "<init>\n0 0 0.0 0.0 0 0 0 0 3 1\n1.0 0.0 1.0 1\n</init>")?;
    for (event, heavies) in events.iter().zip(heavies.chunks(heavy_count)) {
        writeln!(out, "<event>\n{} 1 1.0 {:e} -1.0 -1.0", entries.len(), heavies[0].mass())?;
        for (entry, momentum) in entries.iter().zip(heavies.iter().chain(event)) {
            particle(out, entry, momentum)?;
        }
        writeln!(out, "</event>")?;
    }
    writeln!(out, "</LesHouchesEvents>")
}

/// Declares each id in SLHA blocks (arXiv:0712.3311), without which Pythia takes no event.
/// All are neutral, colourless scalars, with the median of their masses.
fn declare_particles(out: &mut dyn Write, particles: &BTreeMap<usize, f64>) -> io::Result<()> {
    writeln!(out, "<slha>")?;
    for id in particles.keys().filter(|&&id| id != INVISIBLE_ID) {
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

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

fn particle(
    out: &mut dyn Write,
    Entry { id, status, mother }: &Entry,
    momentum: &Momentum,
) -> io::Result<()> {
    let ([energy, px, py, pz], mass) = (momentum.components(), momentum.mass());
    writeln!(out, "{id} {status} {mother} {mother} 0 0 {px:e} {py:e} {pz:e} {energy:e} {mass:e} 0.0 9.0")
}
