//! Event files in, event files out. `docs/formats.md` describes what is read.
//!
//! ```
//! use cascade_runtime::prelude::*;
//!
//! let chain = cascade!(2+3);
//! let events = chain.sample(&Spectrum::new(&[500.0, 350.0, 100.0])?, 20, &mut seeded_rng(1))?;
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("events.csv.gz");
//!
//! cascade_io::write_events(&path, &events)?;
//! assert_eq!(cascade_io::read(&path)?.events.len(), 20);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod read;
mod table;
mod text;
mod toys;
mod write;

pub use error::{Error, Place};
pub use read::{Reading, read};
pub use toys::{read_toys, write_toys};
pub use write::{write_atomically, write_events};
