//! A gzip stream as `gzip -d` takes it: any number of members, padded with zeros or not.

use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, BufReader, Read};

pub(super) const MAGIC: &[u8] = b"\x1f\x8b";

/// None after the last member.
pub(super) struct Gunzip<R>(Option<GzDecoder<BufReader<R>>>);

impl<R: Read> Gunzip<R> {
    pub fn new(stream: R) -> Self {
        Self(Some(GzDecoder::new(BufReader::with_capacity(1 << 15, stream))))
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let explain = |error| io::Error::other(format!("the gzip stream is cut off or damaged ({error})"));
        while let Some(member) = self.0.as_mut().filter(|_| !buffer.is_empty()) {
            if let length @ 1.. = member.read(buffer).map_err(explain)? {
                return Ok(length);
            }
            match after_zeros(member.get_mut())? {
                None => self.0 = None,
                Some(byte) if byte == MAGIC[0] => {
                    self.0 = self.0.take().map(|it| GzDecoder::new(it.into_inner()))
                }
                Some(_) => {
                    return Err(io::Error::other(
                        "other bytes follow the end of the gzip stream: `gzip -dc` gives the stream without them",
                    ));
                }
            }
        }
        Ok(0)
    }
}

/// Skips zeros, and shows the next byte.
fn after_zeros(stream: &mut impl BufRead) -> io::Result<Option<u8>> {
    loop {
        let buffer = stream.fill_buf()?;
        let zeros = buffer.iter().take_while(|&&byte| byte == 0).count();
        let next = buffer.get(zeros).copied();
        stream.consume(zeros);
        if next.is_some() || zeros == 0 {
            return Ok(next);
        }
    }
}
