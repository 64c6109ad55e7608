//! HepMC text: `IO_GenEvent` of version 2, and `Asciiv3`. A letter starts each line.

use super::fields::Fields;
use super::{Particle, Record, Visitor, check_size};
use crate::error::{Fault, Place, excerpt};
use crate::tally::Tally;
use crate::text::Lines;
use crate::{Format, Unit};
use std::collections::HashMap;

/// The status of a beam particle.
const BEAM: i32 = 4;

/// An event whose lines are being read.
struct Draft {
    start: Place,
    format: Format,
    record: Record,
    /// The particles (version 3) or vertices (version 2) that the `E` line promised.
    announced: usize,
    vertices: usize,
    /// For each particle, the vertex that it leaves, or in version 3 perhaps its mother's number.
    origins: Vec<i64>,
    /// For each vertex, the one particle that enters it, or `None` if there are several.
    entering: HashMap<i64, Option<usize>>,
    /// In version 2: the current vertex, and how many orphans and products it has yet to list.
    open_vertex: (i64, usize, usize),
    fault: Option<Fault>,
}

const CUT_OFF: &str = "the file is cut off: it ends without `END_EVENT_LISTING`";

/// The version that a line starts a listing of, if it does.
pub(crate) fn listing(line: &str) -> Option<Result<Format, &'static str>> {
    Some(match line.strip_prefix("HepMC::")?.strip_suffix("-START_EVENT_LISTING")? {
        "IO_GenEvent" => Ok(Format::HepMc2),
        "Asciiv3" => Ok(Format::HepMc3),
        _ => Err("this kind of HepMC text is not read: convert it to IO_GenEvent or Asciiv3"),
    })
}

pub(crate) fn read(
    mut lines: Lines,
    mut format: Format,
    unit: Option<Unit>,
    tally: &mut Tally,
    visit: &mut Visitor,
) -> Result<(), Fault> {
    let mut finish = |draft: Option<Draft>, tally: &mut Tally| {
        let Some(mut draft) = draft else { return Ok(()) };
        let linked = match draft.fault.take() {
            Some(fault) => Err(fault),
            None => draft.link().map_err(|problem| Fault::at(draft.start, problem)),
        };
        draft.record.unit = unit.unwrap_or(draft.record.unit);
        draft.record.hand_over(linked, draft.start, tally, visit)
    };
    let (mut draft, mut closed) = (None, false);
    while lines.advance()? {
        let line = lines.current().trim_ascii();
        match line.as_bytes() {
            [b'H', b'e', b'p', b'M', b'C', b':', ..] => {
                finish(draft.take(), tally)?;
                if let Some(next) = listing(line) {
                    if !closed {
                        tally.note("one of the joined files is cut off: it ends without `END_EVENT_LISTING`");
                    }
                    (format, closed) = (next.map_err(|problem| lines.fault(problem))?, false);
                }
                closed |= line.contains("END_EVENT_LISTING");
            }
            [b'E', b' ' | b'\t', ..] => {
                closed = false;
                finish(draft.replace(Draft::new(lines.place(), format)), tally)?;
            }
            [b'P' | b'V', b' ' | b'\t', b'-' | b'0'..=b'9', ..] if draft.is_none() => {
                let fault = Some(lines.fault("no `E` line opens it"));
                draft = Some(Draft { fault, ..Draft::new(lines.place(), format) });
            }
            _ => {}
        }
        if let Some(draft) = draft.as_mut().filter(|draft| draft.fault.is_none()) {
            let taken = if lines.is_unterminated() {
                Err("the file is cut off".to_owned())
            } else {
                draft.take(line)
            };
            draft.fault = taken.err().map(|problem| lines.fault(problem));
        }
        lines.note_yield(tally.yielded());
    }
    finish(draft, tally)?;
    if closed { Ok(()) } else { tally.cut_off(lines.place(), CUT_OFF) }
}

impl Draft {
    fn new(start: Place, format: Format) -> Self {
        let (record, origins, entering) = (Record::new(Unit::GeV), Vec::new(), HashMap::new());
        Self {
            start,
            format,
            record,
            announced: 0,
            vertices: 0,
            origins,
            entering,
            open_vertex: (0, 0, 0),
            fault: None,
        }
    }

    fn take(&mut self, line: &str) -> Result<(), String> {
        let mut fields = Fields::new(line);
        match (fields.word("").unwrap_or(""), self.format) {
            ("U", _) => self.record.unit = fields.word("the unit")?.parse()?,
            ("E", Format::HepMc2) => self.event2(fields)?,
            ("V", Format::HepMc2) => self.vertex2(fields)?,
            ("P", Format::HepMc2) => self.particle2(fields)?,
            ("E", _) => {
                fields.skip(2, "the number of particles")?;
                self.announced = check_size(fields.integer("the number of particles")?)?;
            }
            ("W", _) => self.weights(fields)?,
            ("V", _) => self.vertex3(fields, line)?,
            ("P", _) => self.particle3(fields)?,
            _ => {}
        }
        check_size(self.origins.len().max(self.entering.len())).map(drop)
    }

    /// Once an event is complete, a `W` line may be the run's, which has the names of the weights.
    fn weights(&mut self, mut fields: Fields) -> Result<(), String> {
        let weight = fields.word("").ok().map(|word| Fields::new(word).real("the weight")).transpose();
        if self.format == Format::HepMc2 || self.origins.len() == self.announced {
            self.record.weight = self.record.weight.or(weight.unwrap_or(None));
        } else {
            self.record.weight = weight?;
        }
        Ok(())
    }

    fn enter(&mut self, vertex: i64, particle: usize) {
        self.entering.entry(vertex).and_modify(|only| *only = None).or_insert(Some(particle));
    }

    fn push(&mut self, particle: Particle, status: i32, origin: i64) {
        self.record.particles.push(Particle { status, incoming: status == BEAM, ..particle });
        self.origins.push(origin);
    }

    fn event2(&mut self, mut fields: Fields) -> Result<(), String> {
        fields.skip(7, "the number of vertices")?;
        self.announced = check_size(fields.integer("the number of vertices")?)?;
        fields.skip(2, "the beams")?;
        let seeds = fields.integer("the number of random states")?;
        fields.skip(seeds, "the random states")?;
        if fields.integer::<usize>("the number of weights")? > 0 {
            self.record.weight = Some(fields.real("the weight")?);
        }
        Ok(())
    }

    fn vertex2(&mut self, mut fields: Fields) -> Result<(), String> {
        self.check_vertex_is_complete()?;
        let barcode = fields.integer("a vertex's barcode")?;
        fields.skip(5, "the vertex's particle counts")?;
        self.open_vertex =
            (barcode, fields.integer("a number of orphans")?, fields.integer("a number of particles")?);
        self.vertices += 1;
        Ok(())
    }

    fn check_vertex_is_complete(&self) -> Result<(), String> {
        match self.open_vertex {
            (_, 0, 0) => Ok(()),
            (vertex, ..) => Err(format!("vertex {vertex} lists fewer particles than it announces")),
        }
    }

    /// A vertex lists the incoming particles that come from no other vertex, and then its products.
    fn particle2(&mut self, mut fields: Fields) -> Result<(), String> {
        fields.skip(1, "the barcode")?;
        let id = fields.integer("a PDG id")?;
        let (particle, status) = (fields.particle(id)?, fields.integer("a status")?);
        fields.skip(2, "the end vertex")?;
        match fields.integer("a vertex's barcode")? {
            0 => {}
            end => self.enter(end, self.origins.len()),
        }
        let (vertex, orphans, products) = &mut self.open_vertex;
        let (left, origin) = if *orphans > 0 { (orphans, 0) } else { (products, *vertex) };
        *left = left.checked_sub(1).ok_or("more particles follow than their vertex announces")?;
        self.push(particle, status, origin);
        Ok(())
    }

    fn vertex3(&mut self, mut fields: Fields, line: &str) -> Result<(), String> {
        let vertex = fields.integer("a vertex's number")?;
        let list = line
            .split_once('[')
            .and_then(|(_, rest)| rest.split_once(']'))
            .ok_or("the vertex lists no incoming particles")?
            .0;
        // A vertex that nothing enters is still a valid origin.
        if list.trim().is_empty() {
            self.entering.insert(vertex, None);
        }
        for number in list.split(',').map(str::trim).filter(|number| !number.is_empty()) {
            let index = number
                .parse()
                .ok()
                .and_then(|it: usize| it.checked_sub(1))
                .filter(|&index| index < self.announced);
            self.enter(
                vertex,
                index.ok_or_else(|| format!("{} is not the number of a particle", excerpt(number)))?,
            );
        }
        Ok(())
    }

    fn particle3(&mut self, mut fields: Fields) -> Result<(), String> {
        if fields.integer::<usize>("a particle's number")? != self.origins.len() + 1 {
            return Err(format!("particle {} should come next", self.origins.len() + 1));
        }
        let (origin, id) = (fields.integer("a mother or a vertex")?, fields.integer("a PDG id")?);
        let particle = fields.particle(id)?;
        self.push(particle, fields.integer("a status")?, origin);
        Ok(())
    }

    /// Checks that all that was announced has come, and turns vertices into mothers.
    fn link(&mut self) -> Result<(), String> {
        let count = self.origins.len();
        let (found, what) =
            if self.format == Format::HepMc2 { (self.vertices, "vertices") } else { (count, "particles") };
        if found != self.announced {
            return Err(format!(
                "{found} {what} are listed, but {} were announced: the file may be cut off",
                self.announced
            ));
        }
        self.check_vertex_is_complete()?;
        for (particle, &origin) in self.record.particles.iter_mut().zip(&self.origins) {
            particle.mother = match usize::try_from(origin) {
                Ok(number) if number > count => {
                    return Err(format!("mother {number} is not among the {count} particles"));
                }
                Ok(number) => number.checked_sub(1),
                Err(_) => match self.entering.get(&origin) {
                    None if self.format == Format::HepMc3 => {
                        return Err(format!("vertex {origin} is not listed"));
                    }
                    entering => entering.copied().flatten(),
                },
            };
        }
        Ok(())
    }
}
