//! Event files in, event files out. `docs/reference/formats.md` describes what is read.
//!
//! ```
//! use cascade_io::ReadOptions;
//! use cascade_runtime::prelude::*;
//!
//! let chain = cascade!(2+3);
//! let events = chain.sample(&Spectrum::new(&[500.0, 350.0, 100.0])?, 20, &mut seeded_rng(1))?;
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("events.csv.gz");
//!
//! cascade_io::write_events(&path, &events)?;
//! assert_eq!(cascade_io::read(&[&path], &ReadOptions::new().topology(&chain))?.events.len(), 20);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod cascades;
mod columns;
mod error;
mod format;
mod header;
mod inspect;
mod memory;
mod options;
mod pool;
mod read;
mod reconstruct;
mod record;
mod shell;
mod table;
mod tally;
mod text;
mod toys;
mod weights;
mod write;

pub use columns::{Columns, UsedColumn};
pub use error::{Error, Place};
pub use format::Format;
pub use header::header_widths;
pub use inspect::{ChainCount, DecayCount, Inspection, VisibleCount, inspect};
pub use options::{ChainIds, ReadOptions, Unit};
pub use read::{Reading, read, read_columns};
pub use reconstruct::{Written, reconstruct};
pub use toys::{read_toys, write_toys};
pub use write::{write_atomically, write_cascades, write_events};

/// For the program and the Python module. It is not covered by the promise of a stable interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::analysis::{Analysis, Given, Setting};
    pub use crate::cascades::Origin;
    pub use crate::memory::InMemory;
    pub use crate::reconstruct::lines::{Cells, Lines};
    pub use crate::shell::command_line;
    pub use crate::table::Part;
    pub use crate::weights::warning_of_few;
}
