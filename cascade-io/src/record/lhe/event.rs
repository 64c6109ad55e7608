//! The lines of one Les Houches event.

use crate::error::{Fault, Place};
use crate::record::fields::Fields;
use crate::record::{Particle, Record, check_size};

/// An event whose lines are being read into a record.
pub(super) struct Draft {
    pub start: Place,
    /// The number of particles, once the first line has given it.
    announced: Option<usize>,
    missing: usize,
    fault: Option<Fault>,
}

impl Draft {
    pub fn new(start: Place, record: &mut Record) -> Self {
        record.particles.clear();
        Self { start, announced: None, missing: 0, fault: None }
    }

    pub fn spoilt(start: Place, problem: &str) -> Self {
        Self { start, announced: None, missing: 0, fault: Some(Fault::at(start, problem)) }
    }

    /// The first fault is the one that is reported.
    pub fn spoil(&mut self, place: Place, problem: &str) {
        self.fault.get_or_insert_with(|| Fault::at(place, problem));
    }

    pub fn take(&mut self, text: &str, starts_line: bool, place: Place, record: &mut Record) {
        let taken = match self.announced {
            _ if self.fault.is_some() => Ok(()),
            None => summary(text, record).map(|count| (self.announced, self.missing) = (Some(count), count)),
            Some(count) if self.missing > 0 => {
                self.missing -= 1;
                particle(text, count).map(|particle| record.particles.push(particle))
            }
            Some(count) if starts_line && particle(text, count).is_ok() => {
                Err(format!("more particles follow than the {count} that were announced"))
            }
            Some(_) => Ok(()),
        };
        if let Err(problem) = taken {
            self.spoil(place, &problem);
        }
    }

    /// A tag may only follow the particles.
    pub fn end_particles(&mut self, place: Place) {
        if self.announced.is_none() || self.missing > 0 {
            self.spoil(place, "fewer particles are listed than were announced");
        }
    }

    pub fn finish(self, record: &mut Record) -> Result<(), Fault> {
        self.fault.map_or(Ok(()), Err)?;
        // Some programs give no mother to the daughters of a sole incoming particle.
        if let Some(parent) = record.sole_incoming()
            && record.particles.iter().all(|particle| particle.mother != Some(parent))
        {
            let orphans = record.particles.iter_mut().filter(|it| it.mother.is_none() && !it.incoming);
            orphans.for_each(|orphan| orphan.mother = Some(parent));
        }
        Ok(())
    }
}

/// NUP, IDPRUP and XWGTUP.
fn summary(line: &str, record: &mut Record) -> Result<usize, String> {
    let mut fields = Fields::new(line);
    let count = check_size(fields.integer("the number of particles")?)?;
    fields.skip(1, "the process number")?;
    record.weight = Some(fields.real("the weight")?);
    Ok(count)
}

/// IDUP, ISTUP, MOTHUP, ICOLUP and PUP.
fn particle(line: &str, count: usize) -> Result<Particle, String> {
    let mut fields = Fields::new(line);
    let (id, status) = (fields.integer("a PDG id")?, fields.integer("a status")?);
    let mothers: [usize; 2] = [fields.integer("a mother's number")?, fields.integer("a mother's number")?];
    if let Some(stray) = mothers.iter().find(|&&mother| mother > count) {
        return Err(format!("mother {stray} is not among the {count} particles"));
    }
    fields.skip(2, "the colours")?;
    // A single mother is written as `3 0` or as `3 3`.
    let mother = mothers[0].checked_sub(1).filter(|_| mothers[1] == 0 || mothers[1] == mothers[0]);
    Ok(Particle { incoming: status < 0, status, mother, ..fields.particle(id)? })
}

/// The line of a particle has 13 numbers, and the eleventh is the last that is needed.
pub(super) fn is_particle(line: &str) -> bool {
    (11..=13).contains(&line.split_ascii_whitespace().count()) && particle(line, usize::MAX).is_ok()
}
