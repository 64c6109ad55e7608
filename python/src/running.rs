//! Running the libraries under the interpreter, and passing their errors on.

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// Bad input raises `ValueError` with the program's message.
pub fn invalid(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// A forked process inherits a pool of threads but not the threads, and would wait for them forever.
/// So each call has a pool of its own.
pub fn in_own_pool<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, String> {
    let pool = rayon::ThreadPoolBuilder::new().build().map_err(|error| error.to_string())?;
    Ok(pool.install(work))
}

/// Runs `work` on a thread of its own, without the interpreter lock, and watches for Ctrl-C.
/// That returns at once, and raises the flag by which long work learns to stop.
pub fn interruptible<T: Send + 'static, E: ToString>(
    py: Python,
    work: impl FnOnce(&AtomicBool) -> Result<T, E> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = channel();
    let stop = Arc::new(AtomicBool::new(false));
    let flag = stop.clone();
    let work = move || work(&flag).map_err(|error| error.to_string());
    std::thread::Builder::new().spawn(move || sender.send(in_own_pool(work).flatten()).is_ok())?;
    loop {
        let waited;
        (waited, receiver) = py.detach(move || (receiver.recv_timeout(Duration::from_millis(50)), receiver));
        match waited {
            Ok(outcome) => return outcome.map_err(invalid),
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| stop.store(true, Ordering::Relaxed))?
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("Cascade stopped on an internal error"));
            }
        }
    }
}
