//! Bytes in any encoding and with any line ends, as numbered lines of text.

use crate::text::quoted;
use crate::{Error, Result};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::{self, Read};

const CHUNK: usize = 1 << 16;

pub(super) struct Lines<'a> {
    reader: Box<dyn Read + 'a>,
    shown: &'a str,
    longest: usize,
    /// Turns UTF-16 into UTF-8 on its way to `bytes`. In other encodings a line end is one byte.
    wide: Option<Decoder>,
    bytes: Vec<u8>,
    /// Where the next line starts in `bytes`.
    start: usize,
    exhausted: bool,
    after_return: bool,
    number: u64,
    /// Open for as long as every line is ASCII.
    encoding: Option<&'static Encoding>,
    decoded: String,
    note: Option<String>,
}

impl<'a> Lines<'a> {
    /// A line of more than `longest` bytes is an error.
    pub fn new(reader: Box<dyn Read + 'a>, shown: &'a str, longest: usize) -> Result<Self> {
        let mut lines = Self {
            reader,
            shown,
            longest,
            wide: None,
            bytes: Vec::new(),
            start: 0,
            exhausted: false,
            after_return: false,
            number: 0,
            encoding: None,
            decoded: String::new(),
            note: None,
        };
        lines.fill()?;
        if lines.bytes.starts_with(b"\xff\xfe\0\0") || lines.bytes.starts_with(b"\0\0\xfe\xff") {
            return Err(Error::input(format!("{shown} is in UTF-32; save it as UTF-8")));
        }
        let marked = Encoding::for_bom(&lines.bytes);
        if let Some((encoding, mark)) = marked.or_else(|| unmarked_utf16(&lines.bytes)) {
            lines.encoding = Some(UTF_8);
            lines.bytes.drain(..mark);
            if encoding != UTF_8 {
                lines.wide = Some(encoding.new_decoder_without_bom_handling());
                lines.narrow(0);
            }
        }
        Ok(lines)
    }

    /// Which code page was assumed, if any.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// The next line and its number, from 1.
    pub fn next(&mut self) -> Result<Option<(u64, &str)>> {
        let Some(length) = self.next_length()? else { return Ok(None) };
        self.number += 1;
        let is_plain =
            |line: &[u8]| line.iter().fold(true, |all, byte| all & matches!(byte, 1..128));
        let plain = is_plain(&self.bytes[self.start..][..length]);
        if !plain && self.encoding.is_none() {
            self.fill()?;
            self.encoding = Some(guess(&self.bytes[self.start..]));
        }
        let line = &self.bytes[self.start..][..length];
        self.after_return = self.bytes.get(self.start + length) == Some(&b'\r');
        self.start = self.bytes.len().min(self.start + length + 1);

        let fail =
            |problem| Error::input(format!("{}, line {}: {problem}", self.shown, self.number));
        let damaged = || fail("the text is damaged, or mixes encodings; save the file as UTF-8");
        if !plain && line.contains(&0) {
            return Err(fail("this is binary data, not text; save the file as plain text"));
        }
        let text = match self.encoding {
            Some(encoding) if !plain && encoding != UTF_8 => {
                // Western text is never valid UTF-8 by chance, so this line was pasted in.
                if encoding == WINDOWS_1252 && str::from_utf8(line).is_ok() {
                    return Err(damaged());
                }
                let text = encoding.decode_without_bom_handling_and_without_replacement(line);
                self.decoded = text.ok_or_else(damaged)?.into_owned();
                self.note.get_or_insert_with(|| assumed(encoding, self.number, &self.decoded));
                &self.decoded
            }
            _ => str::from_utf8(line).map_err(|_| damaged())?,
        };
        Ok(Some((self.number, text)))
    }

    /// Reads until a whole line lies at `start`.
    fn next_length(&mut self) -> Result<Option<usize>> {
        let mut searched = 0;
        loop {
            if self.start < self.bytes.len() && std::mem::take(&mut self.after_return) {
                self.start += usize::from(self.bytes[self.start] == b'\n');
            }
            let rest = &self.bytes[self.start..];
            let end = memchr::memchr2(b'\n', b'\r', &rest[searched..]).map(|at| searched + at);
            searched = end.unwrap_or(rest.len());
            if searched > self.longest {
                return Err(Error::input(format!(
                    "{}, line {}: the line is over the limit of {} MiB; a table has one row a line",
                    self.shown,
                    self.number + 1,
                    self.longest >> 20
                )));
            }
            if end.is_some() || self.exhausted {
                return Ok((!rest.is_empty()).then_some(searched));
            }
            self.fill()?;
        }
    }

    fn fill(&mut self) -> Result<()> {
        if self.exhausted {
            return Ok(());
        }
        self.bytes.drain(..std::mem::take(&mut self.start));
        let kept = self.bytes.len();
        let failed =
            |cause: io::Error| Error::input(format!("cannot read {}: {cause}", self.shown));
        let count = self.reader.by_ref().take(CHUNK as u64).read_to_end(&mut self.bytes);
        self.exhausted = count.map_err(failed)? < CHUNK;
        self.narrow(kept);
        Ok(())
    }

    /// Turns the UTF-16 in `bytes[from..]` into UTF-8.
    fn narrow(&mut self, from: usize) {
        let Some(decoder) = &mut self.wide else { return };
        let wide = self.bytes.split_off(from);
        self.bytes.resize(from + 2 * wide.len() + 16, 0);
        let narrow = &mut self.bytes[from..];
        let (result, _, written) =
            decoder.decode_to_utf8_without_replacement(&wide, narrow, self.exhausted);
        self.bytes.truncate(from + written);
        if result != DecoderResult::InputEmpty {
            // Never valid in UTF-8, so the damage is reported with its line.
            self.bytes.push(0xff);
            self.exhausted = true;
        }
    }
}

/// UTF-16 with no byte-order mark shows in the zero half of each line end and separator.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let evidence = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks::<2>().0.iter().map(|&pair| unit(pair));
        let ascii = units.clone().filter_map(|unit| u8::try_from(unit).ok());
        let breaks = ascii.clone().filter(|byte| b"\n\r\t,; ".contains(byte)).count();
        let is_mostly_ascii = 2 * ascii.clone().filter(|&byte| byte > 0).count() > units.len();
        let is_text = breaks >= 2 && ascii.clone().all(|byte| byte >= b'\t');
        (is_mostly_ascii || is_text).then_some((breaks, is_mostly_ascii))
    };
    match (evidence(u16::from_le_bytes), evidence(u16::from_be_bytes)) {
        (None, None) => None,
        (little, big) => Some((if little >= big { UTF_16LE } else { UTF_16BE }, 0)),
    }
}

/// UTF-8 if most of what is not ASCII is valid in it, or else the likeliest code page.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let votes = bytes.utf8_chunks().map(|chunk| {
        let valid = chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        valid as i64 - i64::from(!chunk.invalid().is_empty())
    });
    if votes.sum::<i64>() >= 0 {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..bytes.len().min(2 * CHUNK)], false);
    detector.guess(None, Utf8Detection::Deny)
}

fn assumed(encoding: &'static Encoding, number: u64, line: &str) -> String {
    let mut words = line.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric());
    format!(
        "not UTF-8, so {} was assumed, in which line {number} has {}; if that is wrong, save the \
         file as UTF-8",
        encoding.name(),
        quoted(words.find(|word| !word.is_ascii()).unwrap_or(line))
    )
}
