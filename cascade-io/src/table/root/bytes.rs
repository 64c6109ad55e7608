//! ROOT's big-endian serialisation, read with every length checked.

/// A fault in the file's structure, which the caller words for the user.
#[derive(Debug)]
pub(super) enum Flaw {
    Damaged,
    WrongChecksum,
    Unsupported(String),
}

pub(super) type Parsed<T> = Result<T, Flaw>;

impl From<std::io::Error> for Flaw {
    fn from(_: std::io::Error) -> Self {
        Self::Damaged
    }
}

const HAS_BYTE_COUNT: u64 = 0x4000_0000;
const IS_CLASS: u64 = 0x8000_0000;
const NEW_CLASS: u64 = 0xffff_ffff;
const IS_REFERENCED: u64 = 1 << 4;

#[derive(Clone, Copy)]
pub(super) struct Bytes<'a> {
    pub rest: &'a [u8],
    /// The whole record, and the length of its key. References count from the key's start.
    record: (&'a [u8], u64),
}

impl<'a> Bytes<'a> {
    pub fn new(record: &'a [u8], key_length: u64) -> Self {
        Self { rest: record, record: (record, key_length) }
    }

    pub fn take(&mut self, length: u64) -> Parsed<&'a [u8]> {
        self.rest.split_off(..usize::try_from(length).map_err(|_| Flaw::Damaged)?).ok_or(Flaw::Damaged)
    }

    pub fn number(&mut self, length: u64) -> Parsed<u64> {
        Ok(self.take(length)?.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    }

    pub fn text(&mut self) -> Parsed<String> {
        let length = match self.number(1)? {
            255 => self.number(4)?,
            short => short,
        };
        Ok(String::from_utf8_lossy(self.take(length)?).into_owned())
    }

    /// An array behind a pointer, which a marker byte precedes.
    pub fn numbers(&mut self, count: u64, length: u64) -> Parsed<Vec<u64>> {
        let count = if self.number(1)? == 0 { 0 } else { count };
        (0..count).map(|_| self.number(length)).collect()
    }

    /// Steps over an object that starts with its byte count, and gives its version and its members.
    pub fn object(&mut self) -> Parsed<(u64, Self)> {
        let count = self.number(4)?.checked_sub(HAS_BYTE_COUNT).ok_or(Flaw::Damaged)?;
        let mut members = Self { rest: self.take(count)?, ..*self };
        Ok((members.number(2)?, members))
    }

    fn skip_tobject(&mut self) -> Parsed<()> {
        self.take(6)?;
        let referenced = self.number(4)? & IS_REFERENCED != 0;
        self.take(if referenced { 2 } else { 0 }).map(drop)
    }

    /// A TNamed's name and title.
    pub fn named(&mut self) -> Parsed<[String; 2]> {
        let (_, mut members) = self.object()?;
        members.skip_tobject()?;
        Ok([members.text()?, members.text()?])
    }

    /// A TObjArray: the class and the bytes of each element that is stored in it.
    pub fn array(&mut self) -> Parsed<Vec<Option<(String, Self)>>> {
        let (count, mut members) = self.collection()?;
        members.take(4)?;
        (0..count).map(|_| members.pointer()).collect()
    }

    /// A TList, in which a text of options follows each element.
    pub fn list(&mut self) -> Parsed<Vec<(String, Self)>> {
        let (count, mut members) = self.collection()?;
        let element = |_| members.pointer().and_then(|element| members.text().map(|_| element)).transpose();
        (0..count).filter_map(element).collect()
    }

    /// The number of elements, and what follows it.
    fn collection(&mut self) -> Parsed<(u64, Self)> {
        let (_, mut members) = self.object()?;
        members.skip_tobject()?;
        members.text()?;
        Ok((members.number(4)?, members))
    }

    /// None for a null pointer, or one to an object that was stored earlier.
    pub fn pointer(&mut self) -> Parsed<Option<(String, Self)>> {
        let Some(count) = self.number(4)?.checked_sub(HAS_BYTE_COUNT) else { return Ok(None) };
        let mut object = Self { rest: self.take(count)?, ..*self };
        let class = match object.number(4)? {
            NEW_CLASS => object.class_name()?,
            // A known class is given as the place of its first mention, plus 2.
            tag => {
                let (record, key_length) = self.record;
                let mut earlier = Self::new(record, key_length);
                earlier.take((tag + 2).checked_sub(IS_CLASS + key_length).ok_or(Flaw::Damaged)?)?;
                earlier.class_name()?
            }
        };
        Ok(Some((class, object)))
    }

    fn class_name(&mut self) -> Parsed<String> {
        let length = self.rest.iter().take(200).position(|&byte| byte == 0).ok_or(Flaw::Damaged)?;
        Ok(String::from_utf8_lossy(&self.take(length as u64 + 1)?[..length]).into_owned())
    }
}
