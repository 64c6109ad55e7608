//! A write that fails leaves the old file whole.

use crate::error::{Error, Fault};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Writes beside the file and then renames. The path `-` is standard output.
///
/// # Errors
/// If `content` or the file system fails.
pub fn write_atomically(
    path: &Path,
    content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<(), Error> {
    write_boxed(path, Box::new(content))
}

type Content<'a> = Box<dyn FnOnce(&mut (dyn Write + Send)) -> io::Result<()> + 'a>;

/// It is compiled once, whatever the content.
fn write_boxed(path: &Path, content: Content) -> Result<(), Error> {
    let buffered = |sink: &mut (dyn Write + Send)| {
        let mut sink = BufWriter::new(sink);
        content(&mut sink)?;
        sink.flush()
    };
    let written = if path == Path::new("-") {
        // A reader such as `head` may leave early.
        buffered(&mut io::stdout())
            .or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
    } else if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
        // A device or a pipe must not be replaced.
        File::create(path).and_then(|mut device| buffered(&mut device))
    } else {
        replace(&fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()), buffered)
    };
    written.map_err(|error| Fault::new(format!("cannot write: {error}")).in_file(path))
}

fn replace(path: &Path, content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>) -> io::Result<()> {
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().make_in(folder, |draft| File::create_new(draft))?;
    if let Ok(existing) = fs::metadata(path) {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    content(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.csv");
        fs::write(&path, "old").unwrap();
        let failure = write_atomically(&path, |out| {
            out.write_all(&[b'x'; 100_000])?;
            Err(io::Error::other("disk full"))
        });
        assert!(failure.unwrap_err().to_string().contains("disk full"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
