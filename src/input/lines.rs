//! Bytes in any encoding and with any line ends, as numbered lines of text.

use super::encoding::{code_page_warning, unmarked_utf16, utf8_or_code_page};
use crate::{Error, Result};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, WINDOWS_1252};
use std::io::Read;
use std::mem;

/// How many bytes are read at a time.
const CHUNK_BYTES: usize = 1 << 16;

const UTF_32LE_MARK: &[u8] = b"\xff\xfe\0\0";
const UTF_32BE_MARK: &[u8] = b"\0\0\xfe\xff";

const DAMAGED_TEXT: &str = "the text is damaged, or mixes encodings; save the file as UTF-8";
const BINARY_DATA: &str = "this is binary data, not text; save the file as plain text";

/// A line of text, without its line end.
#[derive(Clone, Copy)]
pub(super) struct TextLine<'a> {
    /// From 1.
    pub number: u64,
    pub text: &'a str,
}

/// A stream of decoded lines.
pub(super) struct Lines<'a> {
    reader: Box<dyn Read + 'a>,
    /// What messages call the file.
    shown: &'a str,
    max_line_bytes: usize,
    /// Turns UTF-16 into UTF-8 on its way to `buffer`. In other encodings a line end is one byte.
    utf16_decoder: Option<Decoder>,
    buffer: Vec<u8>,
    /// Where the next line starts in `buffer`.
    start: usize,
    /// Whether `reader` has nothing more to give.
    is_exhausted: bool,
    /// Whether the last line ended in `\r`, so that a `\n` after it is part of that line end.
    is_after_return: bool,
    /// The number of the last line that was given out.
    line_number: u64,
    /// The encoding of `buffer`. Without a byte-order mark it is `None` while every line is ASCII.
    encoding: Option<&'static Encoding>,
    /// The last line that had to be decoded from a code page.
    decoded: String,
    encoding_warning: Option<String>,
}

impl<'a> Lines<'a> {
    /// A line of more than `max_line_bytes` is an error.
    pub fn new(reader: Box<dyn Read + 'a>, shown: &'a str, max_line_bytes: usize) -> Result<Self> {
        let mut lines = Self {
            reader,
            shown,
            max_line_bytes,
            utf16_decoder: None,
            buffer: Vec::new(),
            start: 0,
            is_exhausted: false,
            is_after_return: false,
            line_number: 0,
            encoding: None,
            decoded: String::new(),
            encoding_warning: None,
        };
        lines.fill_buffer()?;
        lines.detect_unicode()?;
        Ok(lines)
    }

    /// Settles the encoding if the file starts with a byte-order mark or is in UTF-16.
    fn detect_unicode(&mut self) -> Result<()> {
        if self.buffer.starts_with(UTF_32LE_MARK) || self.buffer.starts_with(UTF_32BE_MARK) {
            return Err(Error::input(format!("{} is in UTF-32; save it as UTF-8", self.shown)));
        }

        let file_encoding = if let Some((encoding, mark_length)) = Encoding::for_bom(&self.buffer) {
            self.buffer.drain(..mark_length);
            encoding
        } else if let Some(encoding) = unmarked_utf16(&self.buffer) {
            encoding
        } else {
            return Ok(());
        };

        self.encoding = Some(UTF_8);
        if file_encoding != UTF_8 {
            self.utf16_decoder = Some(file_encoding.new_decoder_without_bom_handling());
            self.transcode_utf16(0);
        }
        Ok(())
    }

    /// Which code page was assumed, if any.
    pub fn encoding_warning(&self) -> Option<&str> {
        self.encoding_warning.as_deref()
    }

    pub fn next(&mut self) -> Result<Option<TextLine<'_>>> {
        let Some(length) = self.buffer_next_line()? else { return Ok(None) };
        self.line_number += 1;

        let is_ascii = is_ascii_text(&self.buffer[self.start..][..length]);
        if !is_ascii && self.encoding.is_none() {
            // The guess is better for seeing the lines that follow.
            self.fill_buffer()?;
            self.encoding = Some(utf8_or_code_page(&self.buffer[self.start..]));
        }

        let end = self.start + length;
        let bytes = &self.buffer[self.start..end];
        self.is_after_return = self.buffer.get(end) == Some(&b'\r');
        self.start = self.buffer.len().min(end + 1);

        let number = self.line_number;
        let error = |problem| Error::input(format!("{}, line {number}: {problem}", self.shown));
        if !is_ascii && bytes.contains(&0) {
            return Err(error(BINARY_DATA));
        }
        let text = match self.encoding {
            Some(code_page) if !is_ascii && code_page != UTF_8 => {
                self.decoded = decode(bytes, code_page).ok_or_else(|| error(DAMAGED_TEXT))?;
                if self.encoding_warning.is_none() {
                    self.encoding_warning =
                        Some(code_page_warning(code_page, number, &self.decoded));
                }
                &self.decoded
            }
            _ => str::from_utf8(bytes).map_err(|_| error(DAMAGED_TEXT))?,
        };
        Ok(Some(TextLine { number, text }))
    }

    /// Reads until a whole line lies at `start`, and gives its length. `None` at the end.
    fn buffer_next_line(&mut self) -> Result<Option<usize>> {
        // The number of bytes from `start` that are known to hold no line end.
        let mut length = 0;
        loop {
            if self.start < self.buffer.len() && mem::take(&mut self.is_after_return) {
                self.start += usize::from(self.buffer[self.start] == b'\n');
            }

            let rest = &self.buffer[self.start..];
            let line_end = memchr::memchr2(b'\n', b'\r', &rest[length..]);
            length = line_end.map_or(rest.len(), |offset| length + offset);
            if length > self.max_line_bytes {
                return Err(Error::input(format!(
                    "{}, line {}: the line is over the limit of {} MiB; a table has one row a line",
                    self.shown,
                    self.line_number + 1,
                    self.max_line_bytes >> 20
                )));
            }
            if line_end.is_some() || self.is_exhausted {
                return Ok((!rest.is_empty()).then_some(length));
            }
            self.fill_buffer()?;
        }
    }

    /// Drops the lines that were given out, and reads another chunk.
    fn fill_buffer(&mut self) -> Result<()> {
        if self.is_exhausted {
            return Ok(());
        }
        self.buffer.drain(..self.start);
        self.start = 0;

        let chunk_start = self.buffer.len();
        let mut chunk = self.reader.by_ref().take(CHUNK_BYTES as u64);
        let count = chunk
            .read_to_end(&mut self.buffer)
            .map_err(|cause| Error::input(format!("cannot read {}: {cause}", self.shown)))?;
        self.is_exhausted = count < CHUNK_BYTES;
        self.transcode_utf16(chunk_start);
        Ok(())
    }

    /// If the file is in UTF-16, turns `buffer[from..]` into UTF-8.
    fn transcode_utf16(&mut self, from: usize) {
        /// Room for a character that the previous chunk left unfinished.
        const SPARE_BYTES: usize = 16;
        const NEVER_IN_UTF8: u8 = 0xff;

        let Some(decoder) = &mut self.utf16_decoder else { return };
        let utf16 = self.buffer.split_off(from);
        self.buffer.resize(from + 2 * utf16.len() + SPARE_BYTES, 0);
        let utf8 = &mut self.buffer[from..];
        let (result, _, written) =
            decoder.decode_to_utf8_without_replacement(&utf16, utf8, self.is_exhausted);
        self.buffer.truncate(from + written);

        if result != DecoderResult::InputEmpty {
            // An invalid byte has the damage reported when its line is reached, with that number.
            self.buffer.push(NEVER_IN_UTF8);
            self.is_exhausted = true;
        }
    }
}

/// Whether every byte is ASCII other than NUL. With no early exit, the loop is vectorised.
fn is_ascii_text(line: &[u8]) -> bool {
    line.iter().fold(true, |so_far, byte| so_far & matches!(byte, 1..128))
}

/// Decodes a line that is not all ASCII. `None` if it is not in the code page.
fn decode(line: &[u8], code_page: &'static Encoding) -> Option<String> {
    // Western text is never valid UTF-8 by chance, so such a line was pasted in from elsewhere.
    if code_page == WINDOWS_1252 && str::from_utf8(line).is_ok() {
        return None;
    }
    let text = code_page.decode_without_bom_handling_and_without_replacement(line)?;
    Some(text.into_owned())
}
