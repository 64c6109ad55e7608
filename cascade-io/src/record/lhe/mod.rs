//! Les Houches event files (hep-ph/0109068, hep-ph/0609017, and arXiv:1405.1067 for version 3).

mod event;
mod markup;

use super::{Record, Visitor};
use crate::Unit;
use crate::error::{Fault, Place, excerpt};
use crate::tally::Tally;
use crate::text::Lines;
use cascade_runtime::Reason;
use event::{Draft, is_particle};
use markup::{EVENT_END, Markup, Name, Piece, attribute};

const CUT_OFF: &str = "the file is cut off: it ends without `</LesHouchesEvents>`";

struct Reader<'a, 'b, 't> {
    tally: &'a mut Tally<'t>,
    visit: &'a mut Visitor<'b>,
    record: Record,
    draft: Option<Draft>,
    group: Option<Group>,
    listing: Listing,
    /// The events that stand in comments or in the header, and whether one more has begun.
    hidden_events: u64,
    in_hidden_event: bool,
}

/// What stands between `<LesHouchesEvents>` and its end. Joined files have several.
#[derive(Default)]
struct Listing {
    is_open: bool,
    past_the_run_information: bool,
    announced: Option<u64>,
    found: u64,
}

/// The events of an `<eventgroup>` that are still to come. The real ones are listed first.
struct Group {
    real: u64,
    counter_events: Option<u64>,
}

/// Whether a line opens a file, or a piece that was cut out of one.
pub(crate) fn starts_in(line: &str) -> bool {
    let line = line.to_ascii_lowercase();
    line.contains("<leshouchesevents")
        || ["<init>", "<event>", "<event "].iter().any(|tag| line.starts_with(tag))
}

pub(crate) fn read(
    mut lines: Lines,
    unit: Option<Unit>,
    tally: &mut Tally,
    visit: &mut Visitor,
) -> Result<(), Fault> {
    let record = Record::new(unit.unwrap_or(Unit::GeV));
    let listing = Listing::default();
    let mut reader = Reader {
        tally,
        visit,
        record,
        draft: None,
        group: None,
        listing,
        hidden_events: 0,
        in_hidden_event: false,
    };
    // The line at which the last enclosure opened, and the events that were hidden before it.
    let (mut markup, mut enclosure) = (Markup::default(), (lines.place(), 0));
    lines.hold();
    while lines.advance()? {
        if markup.awaited.is_none() {
            enclosure = (lines.place(), reader.hidden_events);
        }
        markup.split(lines.current(), &mut |piece| reader.take(piece, lines.place()))?;
        lines.note_yield(reader.tally.yielded());
    }
    if let Some(end) = markup.awaited.filter(|_| reader.hidden_events > enclosure.1) {
        let problem = format!("what opens here is never closed, and hides the events after it: add `{end}`");
        return Err(Fault::at(enclosure.0, problem));
    }
    reader.finish(lines.place())
}

impl Reader<'_, '_, '_> {
    fn take(&mut self, piece: Piece, place: Place) -> Result<(), Fault> {
        if let (Piece::Hidden(text) | Piece::Text { text, .. }, None) = (&piece, &self.draft) {
            self.tally.card.take(text);
        }
        match (piece, &mut self.draft) {
            (Piece::Text { text, starts_line }, Some(draft)) => {
                draft.take(text, starts_line, place, &mut self.record)
            }
            (Piece::Text { text, .. }, None)
                if self.listing.past_the_run_information && is_particle(text) =>
            {
                self.draft = Some(Draft::spoilt(place, "no `<event>` opens it"));
            }
            (Piece::Hidden(text), _) => self.search_hidden(text),
            (Piece::Remark(text), None) => self.search_hidden(text),
            (Piece::Open(Name::Other, _) | Piece::Close(Name::Other), Some(draft)) => {
                draft.end_particles(place)
            }
            (Piece::Close(Name::Event), Some(draft)) => {
                draft.end_particles(place);
                self.end_event()?;
            }
            (Piece::Open(name @ (Name::Event | Name::Group | Name::File), attributes), _) => {
                self.break_off(place, "the next event starts before `</event>`")?;
                self.open(name, attributes, place);
            }
            (Piece::Close(name @ (Name::Group | Name::File)), _) => {
                self.break_off(place, "`</event>` is missing")?;
                self.close(name);
            }
            (Piece::Open(name, attributes), None) => self.open(name, attributes, place),
            (Piece::Close(name), None) => self.close(name),
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, name: Name, attributes: &str, place: Place) {
        let number = |name: &str| attribute(attributes, name).and_then(|value| value.parse::<u64>().ok());
        match name {
            Name::Event => {
                (self.listing.is_open, self.listing.past_the_run_information) = (true, true);
                self.listing.found += u64::from(self.group.is_none());
                self.draft = Some(Draft::new(place, &mut self.record));
            }
            Name::Group => {
                self.close(Name::Group);
                self.listing.found += 1;
                let counter_events = number("ncounter");
                self.group = match (number("nreal"), counter_events) {
                    (None, Some(0)) => Some(Group { real: u64::MAX, counter_events: None }),
                    (real, _) => Some(Group { real: real.unwrap_or(1), counter_events }),
                };
            }
            Name::File => {
                if self.listing.is_open {
                    self.tally
                        .note("one of the joined files is cut off: it ends without `</LesHouchesEvents>`");
                }
                (self.listing, self.group) = (Listing { is_open: true, ..Listing::default() }, None);
            }
            Name::CrossSection => self.listing.announced = number("neve"),
            Name::EventFile => {
                let name = excerpt(attribute(attributes, "name").unwrap_or(""));
                self.tally.note(&format!("it refers to the events in {name}: give that file too"));
            }
            _ => {}
        }
    }

    fn close(&mut self, name: Name) {
        match name {
            Name::Init => self.listing.past_the_run_information = true,
            Name::Group => {
                let left =
                    |it: &Group| it.counter_events.map_or(0, |counter| counter.saturating_add(it.real));
                if self.group.take().is_some_and(|group| left(&group) > 0) {
                    self.tally.note("an event group holds fewer events than it announces");
                }
            }
            Name::File => {
                let Listing { announced, found, .. } = self.listing;
                if let Some(announced) = announced.filter(|&announced| announced != found) {
                    self.tally
                        .note(&format!("`<xsecinfo>` announces {announced} events, but {found} follow"));
                }
                self.listing = Listing { past_the_run_information: true, ..Listing::default() };
            }
            _ => {}
        }
    }

    /// Ends an event that lacks its closing tag, if one is open.
    fn break_off(&mut self, place: Place, problem: &str) -> Result<(), Fault> {
        self.draft.iter_mut().for_each(|draft| draft.spoil(place, problem));
        self.end_event()
    }

    fn end_event(&mut self) -> Result<(), Fault> {
        let Some(mut draft) = self.draft.take() else { return Ok(()) };
        match &mut self.group {
            Some(Group { real: real @ 1.., .. }) => *real -= 1,
            Some(Group { counter_events: Some(0), .. }) => {
                draft.spoil(draft.start, "its group holds more events than it announces");
            }
            Some(Group { counter_events, .. }) => {
                *counter_events = counter_events.map(|left| left - 1);
                self.tally.leave_out(Reason::CounterEvent, 1);
                return Ok(());
            }
            None => {}
        }
        let start = draft.start;
        let read = draft.finish(&mut self.record);
        self.record.hand_over(read, start, self.tally, self.visit)
    }

    /// Counts the events in text that is not read, so that none is lost without a word.
    fn search_hidden(&mut self, text: &str) {
        self.in_hidden_event |= text.split(['<', '>']).any(is_particle);
        if text.contains(EVENT_END) && std::mem::take(&mut self.in_hidden_event) {
            self.hidden_events += 1;
            self.tally.leave_out(Reason::CommentedOut, 1);
        }
        self.listing.is_open &= !text.contains("</LesHouchesEvents>");
    }

    fn finish(mut self, place: Place) -> Result<(), Fault> {
        self.break_off(place, "the file is cut off")?;
        if self.listing.is_open { self.tally.cut_off(place, CUT_OFF) } else { Ok(()) }
    }
}
