//! One test program, so that the catalogue is linked once.

mod accounting;
mod closure;
mod compiler;
mod diagnostics;
mod endpoints;
mod fit;
mod fuzz;
mod generators;
mod identify;
mod identify_pairs;
mod imperfect;
mod jet_tables;
mod jets;
mod layers;
mod layouts;
mod likelihood;
mod long_chains;
mod missing_momentum;
mod pairs;
mod paper_tables;
mod public_files;
mod reconstructed_tables;
mod reconstruction;
mod records;
mod sampler;
mod spin_and_shape;
mod study;
mod systematics;
mod tables;
mod weights;

/// Property tests that draw the same cases on every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1611);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
