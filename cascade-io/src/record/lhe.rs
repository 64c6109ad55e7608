//! Les Houches event files (hep-ph/0109068, hep-ph/0609017).
//!
//! Real files are often not well-formed XML, so this reads lines and knows only a few tags.

use super::fields::Fields;
use super::{Particle, Record, Visitor, check_size};
use crate::Unit;
use crate::error::Fault;
use crate::tally::Tally;
use crate::text::Lines;

/// What hides the tags inside it, and what ends that.
const ENCLOSURES: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<header", "</header>")];

pub(crate) fn read(
    mut lines: Lines,
    unit: Option<Unit>,
    tally: &mut Tally,
    visit: &mut Visitor,
) -> Result<(), Fault> {
    let mut record = Record::new(unit.unwrap_or(Unit::GeV));
    let (mut closed, mut awaited) = (false, None);
    while lines.advance()? {
        let line = lines.current().trim_start();
        if awaited.is_none() && opens(line, "<event") {
            closed = false;
            let start = lines.place();
            let read = read_event(&mut lines, &mut record);
            record.hand_over(read, start, tally, visit)?;
            continue;
        }
        // A header that is never closed ends at the run information.
        if awaited == Some("</header>") && opens(line, "<init") {
            awaited = None;
        }
        let opened = ENCLOSURES.iter().find(|(start, _)| line.contains(start) && !line.contains("<header/>"));
        awaited = awaited.or(opened.map(|(_, end)| *end)).filter(|end| !line.contains(end));
        closed = line.contains("</LesHouchesEvents>") || (closed && !line.contains("<LesHouchesEvents"));
    }
    match (closed, awaited) {
        (true, Some(end)) if tally.events == 0 => {
            Err(lines.fault(format!("the file ends while `{end}` is still missing")))
        }
        (true, _) => Ok(()),
        (false, _) => {
            tally.cut_off(lines.fault("the file is cut off: it ends without `</LesHouchesEvents>`"))
        }
    }
}

/// Whether the line starts with this very tag, so that `<eventgroup>` is no `<event>`.
fn opens(line: &str, tag: &str) -> bool {
    line.strip_prefix(tag).is_some_and(|rest| !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_'))
}

/// Reads from the opening tag to the closing one.
fn read_event(lines: &mut Lines, record: &mut Record) -> Result<(), Fault> {
    record.particles.clear();
    while !lines.current().contains('>') {
        next_line(lines)?;
    }
    let mut after_tag = lines.current().split_once('>').map_or("", |(_, rest)| rest).to_owned();
    if is_filler(&after_tag) {
        after_tag = next_data(lines)?.to_owned();
    }
    let count = summary(&after_tag, record).map_err(|problem| lines.fault(problem))?;
    for _ in 0..count {
        let particle = particle(next_data(lines)?, count);
        record.particles.push(particle.map_err(|problem| lines.fault(problem))?);
    }
    while !lines.current().contains("</event>") {
        next_line(lines)?;
        if !lines.current().starts_with('<') && particle(lines.current(), count).is_ok() {
            return Err(lines.fault(format!("more particles follow than the {count} that were announced")));
        }
    }
    Ok(())
}

fn is_filler(line: &str) -> bool {
    let line = line.trim_ascii();
    line.is_empty() || line.starts_with('#') || (line.starts_with("<!--") && line.ends_with("-->"))
}

/// Moves on within the event. If the next event starts first, that is left to be read.
fn next_line(lines: &mut Lines) -> Result<(), Fault> {
    if !lines.advance()? {
        return Err(lines.fault("the file is cut off"));
    }
    if opens(lines.current().trim_ascii_start(), "<event") {
        lines.hold();
        return Err(lines.fault("the next event starts before `</event>`"));
    }
    Ok(())
}

fn next_data(lines: &mut Lines) -> Result<&str, Fault> {
    next_line(lines)?;
    while is_filler(lines.current()) {
        next_line(lines)?;
    }
    match lines.current().trim_ascii_start().starts_with('<') {
        true => Err(lines.fault("fewer particles are listed than were announced")),
        false => Ok(lines.current()),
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
