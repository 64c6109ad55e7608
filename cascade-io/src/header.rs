//! The widths that a generator's file states for its own cascades.

use crate::ReadOptions;
use crate::error::{Error, Fault};
use crate::pool::Pool;
use crate::read::read_into;
use std::path::Path;

/// Those of the chain that [`read`](crate::read) would take, from the parameter card in a Les Houches header. They are
/// what `Effects::widths` needs. The files are gone through to find that chain, but no event is kept.
///
/// # Errors
/// As [`read`](crate::read), if a file is a stream that cannot be read again, or if a width is absent or ambiguous.
pub fn header_widths(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Vec<f64>, Error> {
    let refusal =
        |path: &Path, problem: &str| Fault::new(format!("{problem}: give `widths` as numbers")).in_file(path);
    let is_a_stream =
        |path: &&Path| *path == Path::new("-") || (path.exists() && !path.is_file() && !path.is_dir());
    if let Some(path) = paths.iter().map(AsRef::as_ref).find(is_a_stream) {
        return Err(refusal(path, "a stream cannot be read once for its header and again for its events"));
    }
    let options = options.clone().max_cascades(u64::MAX);
    let reading = read_into(Pool::new(&options, Some(&mut |_, _| Ok(()))), paths)?;

    let first = paths[0].as_ref();
    let chain = reading.chain.ok_or_else(|| refusal(first, "a table has no parameter card"))?;
    let decaying = chain.0[..chain.0.len() - 1].iter();
    let widths = decaying.map(|ids| reading.card.width(ids).map_err(|problem| refusal(first, &problem)));
    widths.chain([Ok(0.0)]).collect()
}
