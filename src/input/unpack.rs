//! Unpacks gzip and measures zip archives, within a limit on the unpacked size.

use crate::limits;
use flate2::bufread::{DeflateDecoder, GzDecoder};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

/// The reason to give when a file unpacks to too much.
pub(super) fn over_unpacked_limit() -> String {
    let limit = limits::UNPACKED_BYTES >> 30;
    format!(
        "it unpacks to more than the limit of {limit} GiB; keep only the rows and columns needed"
    )
}

/// Unpacks gzip, up to a limit.
pub(super) struct Gunzip<R> {
    /// `None` after the last member.
    decoder: Option<GzDecoder<BufReader<R>>>,
    bytes_left: u64,
}

impl<R: Read> Gunzip<R> {
    pub fn new(packed: R, max_bytes: u64) -> Self {
        Self { decoder: Some(GzDecoder::new(BufReader::new(packed))), bytes_left: max_bytes }
    }

    /// Reads on through each member, and past the zeros that pad a file to whole blocks.
    fn unpack(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut decoder) = self.decoder.take() {
            let count = decoder.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                self.decoder = Some(decoder);
                return Ok(count);
            }

            let mut rest = decoder.into_inner();
            skip_zeros(&mut rest)?;
            if !rest.fill_buf()?.is_empty() {
                self.decoder = Some(GzDecoder::new(rest));
            }
        }
        Ok(0)
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.unpack(buffer).map_err(|cause| {
            io::Error::other(format!(
                "the gzip data is damaged or cut short ({cause}); fetch it again"
            ))
        })?;
        let bytes_left = self.bytes_left.checked_sub(count as u64);
        self.bytes_left = bytes_left.ok_or_else(|| io::Error::other(over_unpacked_limit()))?;
        Ok(count)
    }
}

fn skip_zeros(reader: &mut impl BufRead) -> io::Result<()> {
    loop {
        let zeros = reader.fill_buf()?.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(());
        }
        reader.consume(zeros);
    }
}

/// Whether a zip archive's entries unpack to more than `limit` bytes, whatever sizes they claim.
pub(super) fn zip_unpacks_past(mut archive: impl Read + Seek, limit: u64) -> io::Result<bool> {
    /// Deflate cannot pack data by more than this factor.
    const BEST_RATIO: u64 = 1032;

    if archive.seek(SeekFrom::End(0))? < limit / BEST_RATIO {
        return Ok(false);
    }
    archive.rewind()?;

    let mut reader = BufReader::new(archive);
    let mut unpacked = 0;
    while unpacked <= limit && seek_deflated_entry(&mut reader)? {
        let mut entry = DeflateDecoder::new(&mut reader).take(limit - unpacked + 1);
        // Damage is for calamine to report.
        io::copy(&mut entry, &mut io::sink()).ok();
        unpacked += entry.get_ref().total_out();
    }
    Ok(unpacked > limit)
}

/// Scans for the next local file header of a deflated entry, and moves to that entry's data.
/// `false` if there is none.
fn seek_deflated_entry(reader: &mut BufReader<impl Read + Seek>) -> io::Result<bool> {
    const HEADER_BYTES: usize = 30;
    const SIGNATURE: &[u8] = b"PK\x03\x04";
    const METHOD_OFFSET: usize = 8;
    const NAME_LENGTH_OFFSET: usize = 26;
    const EXTRA_LENGTH_OFFSET: usize = 28;
    const DEFLATE: u16 = 8;

    while reader.skip_until(b'P')? > 0 {
        let mut header = [b'P'; HEADER_BYTES];
        if reader.read_exact(&mut header[1..]).is_err() {
            break;
        }

        let field = |offset: usize| u16::from_le_bytes([header[offset], header[offset + 1]]);
        if header.starts_with(SIGNATURE) && field(METHOD_OFFSET) == DEFLATE {
            let name_length = i64::from(field(NAME_LENGTH_OFFSET));
            let extra_length = i64::from(field(EXTRA_LENGTH_OFFSET));
            reader.seek_relative(name_length + extra_length)?;
            return Ok(true);
        }
        // Go on from the byte after that `P`.
        reader.seek_relative(1 - HEADER_BYTES as i64)?;
    }
    Ok(false)
}
