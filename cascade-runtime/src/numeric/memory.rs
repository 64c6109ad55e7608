//! A large task asks for its memory first, since a failed allocation would abort the program.

use crate::error::Error;

/// Checks that `count` events of `bytes` each can be allocated.
pub fn check_memory(count: usize, bytes: usize) -> Result<(), Error> {
    let needed = count.saturating_mul(bytes);
    let mut trial = Vec::<u8>::new();
    let granted = trial.try_reserve_exact(needed).is_ok();
    // The compiler may otherwise drop an allocation that is never used.
    std::hint::black_box(&trial);
    if granted {
        return Ok(());
    }
    let gigabytes = needed as f64 / 1e9;
    let problem = format!("{count} need about {gigabytes:.1} GB and do not fit in memory: use fewer");
    Err(Error::invalid("number of events", problem))
}
