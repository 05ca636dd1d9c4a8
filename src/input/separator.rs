//! What stands between the cells of a text file.

use super::row;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    /// One ASCII character.
    Sign(u8),
    /// Any run of spaces and tabs.
    Spaces,
    /// A single column.
    Nothing,
}

impl Separator {
    pub const TAB: Self = Self::Sign(b'\t');
    pub const SEMICOLON: Self = Self::Sign(b';');
    pub const BAR: Self = Self::Sign(b'|');
    pub const COMMA: Self = Self::Sign(b',');

    /// The separator that the line declares, if it is like Excel's `sep=;`.
    pub fn declared(line: &str) -> Option<Self> {
        const KEY: &str = "sep=";

        let line = line.trim_start_matches(|c| row::is_blank(c) || c == '"');
        let (key, rest) = line.split_at_checked(KEY.len())?;
        let (&sign, padding) = rest.as_bytes().split_first()?;
        let is_padded = padding.iter().all(|byte| b"\" \t,;".contains(byte));
        if !key.eq_ignore_ascii_case(KEY) || !is_padded {
            return None;
        }

        match sign {
            b' ' => Some(Self::Spaces),
            b'"' => None,
            _ => (sign == b'\t' || sign.is_ascii_punctuation()).then_some(Self::Sign(sign)),
        }
    }

    /// The byte offset of the first separator in `text`.
    pub fn position(self, text: &str) -> Option<usize> {
        // Cells are too short for memchr to pay.
        match self {
            Self::Sign(sign) => text.bytes().position(|byte| byte == sign),
            Self::Spaces => text.bytes().position(|byte| byte == b' ' || byte == b'\t'),
            Self::Nothing => None,
        }
    }

    /// The words for a note on how a file was read.
    pub fn describe(self) -> String {
        match self {
            Self::TAB => "separated by tabs".into(),
            Self::SEMICOLON => "separated by semicolons".into(),
            Self::COMMA => "separated by commas".into(),
            Self::Sign(sign) => format!("separated by `{}`", char::from(sign)),
            Self::Spaces => "separated by spaces".into(),
            Self::Nothing => "one column".into(),
        }
    }
}
