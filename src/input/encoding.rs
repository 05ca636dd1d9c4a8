//! Guesses the encoding of text that has no byte-order mark.

use crate::text::quoted;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// A code page is guessed from at most this many bytes.
const MAX_DETECTOR_BYTES: usize = 1 << 17;

/// The UTF-16 that the bytes are in, if any. It shows in the zero half of each ASCII character.
pub(super) fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let little_endian = Utf16Evidence::find(bytes, u16::from_le_bytes);
    let big_endian = Utf16Evidence::find(bytes, u16::from_be_bytes);
    if little_endian.is_none() && big_endian.is_none() {
        return None;
    }
    Some(if little_endian >= big_endian { UTF_16LE } else { UTF_16BE })
}

/// Signs of UTF-16 in one byte order. The greater is the stronger, by the first field first.
#[derive(PartialEq, PartialOrd)]
struct Utf16Evidence {
    /// The number of line ends and separators, which are ASCII in any script.
    breaks: usize,
    is_mostly_latin: bool,
}

impl Utf16Evidence {
    /// `None` if the bytes do not look like text when `to_unit` pairs them.
    fn find(bytes: &[u8], to_unit: fn([u8; 2]) -> u16) -> Option<Self> {
        let (pairs, _) = bytes.as_chunks();
        // The code units whose high byte is zero.
        let latin = || pairs.iter().filter_map(|&pair| u8::try_from(to_unit(pair)).ok());

        let breaks = latin().filter(|byte| b"\n\r\t,; ".contains(byte)).count();
        let is_mostly_latin = 2 * latin().filter(|&byte| byte > 0).count() > pairs.len();
        let is_other_script = breaks >= 2 && latin().all(|byte| byte >= b'\t');
        (is_mostly_latin || is_other_script).then_some(Self { breaks, is_mostly_latin })
    }
}

/// UTF-8 if most of what is not ASCII is valid in it, or else the likeliest code page.
pub(super) fn utf8_or_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut valid = 0;
    let mut invalid = 0;
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    if valid >= invalid {
        return UTF_8;
    }

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let is_end_of_file = false;
    detector.feed(&bytes[..bytes.len().min(MAX_DETECTOR_BYTES)], is_end_of_file);
    detector.guess(None, Utf8Detection::Deny)
}

/// Names the code page that was assumed, with a word from `line` by which to check it.
pub(super) fn code_page_warning(
    code_page: &'static Encoding,
    line_number: u64,
    line: &str,
) -> String {
    let mut words = line.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric());
    let example = words.find(|word| !word.is_ascii()).unwrap_or(line);
    format!(
        "not UTF-8, so {} was assumed, in which line {line_number} has {}; if that is wrong, save \
         the file as UTF-8",
        code_page.name(),
        quoted(example)
    )
}
