//! Splits lines into tags and text. Real files are often not well-formed XML, so this knows only a few tags.

/// Attributes beyond this many bytes are not needed.
const LONGEST_TAG: usize = 4096;

/// What hides the tags inside it, and what ends that.
const ENCLOSURES: [(&str, &str); 2] = [("<!--", "-->"), ("<![CDATA[", "]]>")];
const HEADER_END: &str = "</header>";
pub(super) const EVENT_END: &str = "</event>";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Name {
    File,
    Header,
    Init,
    CrossSection,
    EventFile,
    Group,
    Event,
    Other,
}

const NAMES: [(&str, Name); 7] = [
    ("event", Name::Event),
    ("eventgroup", Name::Group),
    ("LesHouchesEvents", Name::File),
    ("header", Name::Header),
    ("init", Name::Init),
    ("xsecinfo", Name::CrossSection),
    ("eventfile", Name::EventFile),
];

pub(super) enum Piece<'a> {
    /// With its attributes.
    Open(Name, &'a str),
    Close(Name),
    Text {
        text: &'a str,
        starts_line: bool,
    },
    /// From inside a comment, character data or the header.
    Hidden(&'a str),
    /// What follows a `#`.
    Remark(&'a str),
}

/// What is still open at the end of a line.
#[derive(Default)]
pub(super) struct Markup {
    /// The text that ends the current enclosure.
    pub awaited: Option<&'static str>,
    tag: Option<(Name, String)>,
}

impl Markup {
    pub fn split<E>(&mut self, line: &str, take: &mut impl FnMut(Piece) -> Result<(), E>) -> Result<(), E> {
        let line = line.trim_ascii();
        let mut rest = line;
        while !rest.is_empty() {
            rest = if let Some((name, attributes)) = self.tag.take() {
                self.attributes(name, attributes, rest, take)?
            } else if let Some(end) = self.awaited {
                self.hidden(end, rest, take)?
            } else if let Some(remark) = rest.strip_prefix('#') {
                let end = remark.find(EVENT_END);
                take(Piece::Remark(&remark[..end.map_or(remark.len(), |end| end + EVENT_END.len())]))?;
                end.map_or("", |end| &remark[end..])
            } else if rest.starts_with('<') {
                self.tag(rest, take)?
            } else {
                let (text, later) =
                    rest.split_at(memchr::memchr(b'<', rest.as_bytes()).unwrap_or(rest.len()));
                take(Piece::Text { text, starts_line: rest.len() == line.len() })?;
                later
            }
            .trim_ascii_start();
        }
        Ok(())
    }

    /// This and the next two take a piece from the start of `rest`, and give what follows it.
    fn tag<'a, E>(
        &mut self,
        rest: &'a str,
        take: &mut impl FnMut(Piece) -> Result<(), E>,
    ) -> Result<&'a str, E> {
        if let Some((start, end)) = ENCLOSURES.iter().find(|(start, _)| rest.starts_with(start)) {
            self.awaited = Some(end);
            return Ok(&rest[start.len()..]);
        }
        let closes = rest.starts_with("</");
        let (name, later) = name(&rest[1 + usize::from(closes)..]);
        if !closes && name != Name::Other {
            return self.attributes(name, String::new(), later, take);
        }
        take(if closes { Piece::Close(name) } else { Piece::Open(name, "") })?;
        Ok(split_at_tag_end(later).map_or("", |(_, later)| later))
    }

    fn attributes<'a, E>(
        &mut self,
        name: Name,
        mut attributes: String,
        rest: &'a str,
        take: &mut impl FnMut(Piece) -> Result<(), E>,
    ) -> Result<&'a str, E> {
        let end = split_at_tag_end(rest);
        let own = end.map_or(rest, |(own, _)| own);
        if !own.is_empty() && attributes.len() < LONGEST_TAG {
            attributes.extend([" ", own]);
        }
        let Some((_, later)) = end else {
            self.tag = Some((name, attributes));
            return Ok("");
        };
        take(Piece::Open(name, &attributes))?;
        if attributes.ends_with('/') {
            take(Piece::Close(name))?;
        } else if name == Name::Header {
            self.awaited = Some(HEADER_END);
        }
        Ok(later)
    }

    fn hidden<'a, E>(
        &mut self,
        end: &str,
        rest: &'a str,
        take: &mut impl FnMut(Piece) -> Result<(), E>,
    ) -> Result<&'a str, E> {
        // A header that is never closed ends at the run information.
        let (hidden, later) = match rest.strip_prefix('<').map(name) {
            Some((Name::Init, _)) if end == HEADER_END => ("", Some(rest)),
            _ => rest.split_once(end).map_or((rest, None), |(hidden, later)| (hidden, Some(later))),
        };
        self.awaited = self.awaited.filter(|_| later.is_none());
        take(Piece::Hidden(hidden))?;
        Ok(later.unwrap_or(""))
    }
}

/// The name at the start, in any letter case, and what follows it.
fn name(text: &str) -> (Name, &str) {
    let length =
        text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"_-:".contains(byte)).count();
    let known = NAMES.iter().find(|(spelling, _)| spelling.eq_ignore_ascii_case(&text[..length]));
    (known.map_or(Name::Other, |(_, name)| *name), &text[length..])
}

/// A tag ends at `>`, or without one before the next `<`.
fn split_at_tag_end(text: &str) -> Option<(&str, &str)> {
    let (own, later) = text.split_at(memchr::memchr2(b'<', b'>', text.as_bytes())?);
    Some((own, later.strip_prefix('>').unwrap_or(later)))
}

/// The value of an attribute, in either kind of quotes or in none.
pub(super) fn attribute<'a>(attributes: &'a str, name: &str) -> Option<&'a str> {
    let value = attributes.split_once(&format!(" {name}"))?.1.trim_start().strip_prefix('=')?.trim_start();
    match value.strip_prefix(['"', '\'']) {
        Some(quoted) => quoted.split(['"', '\'']).next().map(str::trim),
        None => value.split_whitespace().next(),
    }
}
