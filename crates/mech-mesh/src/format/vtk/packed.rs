//! The binary arrays of the XML formats: raw or in base 64, plain or compressed.

use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use mech_core::text;

use crate::format::reader::{ByteOrder, Scalar, whole};

const CUT_SHORT: &str = "the array's data ends too soon";

/// Bytes that are decoded only as far as they are asked for.
pub(super) struct Stream<'a> {
    rest: &'a [u8],
    is_base64: bool,
    /// Decoded, and not yet taken.
    pending: Vec<u8>,
}

impl<'a> Stream<'a> {
    pub(super) fn new(bytes: &'a [u8], is_base64: bool) -> Self {
        Self { rest: bytes, is_base64, pending: Vec::new() }
    }

    fn take(&mut self, count: usize) -> Result<Vec<u8>, String> {
        if !self.is_base64 {
            return Ok(self.rest.split_off(..count).ok_or(CUT_SHORT)?.to_vec());
        }
        // A header may be padded apart from its data, so groups of four letters are decoded alone.
        while self.pending.len() < count {
            let (mut letters, mut bytes) = ([0; 4], [0; 3]);
            for letter in &mut letters {
                self.rest = self.rest.trim_ascii_start();
                *letter = *self.rest.split_off_first().ok_or(CUT_SHORT)?;
            }
            let length = STANDARD
                .decode_slice(letters, &mut bytes)
                .map_err(|_| "the array is not base 64")?;
            self.pending.extend(&bytes[..length]);
        }
        let later = self.pending.split_off(count);
        Ok(std::mem::replace(&mut self.pending, later))
    }
}

/// How a file stores all its binary arrays.
pub(super) struct Packing {
    pub(super) order: ByteOrder,
    /// The type of the sizes before each array.
    pub(super) header: Scalar,
    /// The name of VTK's class; empty if there is none. A file may name one and hold only text.
    pub(super) compressor: String,
}

impl Packing {
    /// Reads an array that must have `count` values.
    pub(super) fn unpack(
        &self,
        mut stream: Stream,
        scalar: Scalar,
        count: usize,
    ) -> Result<Vec<f64>, String> {
        let expected = count * scalar.size();
        let bytes = match self.compressor.as_str() {
            "" => {
                check_size(self.size(&mut stream)?, expected)?;
                stream.take(expected)?
            }
            "vtkZLibDataCompressor" => self.inflate(&mut stream, expected)?,
            other => {
                let name = text::quoted(other);
                return Err(format!(
                    "mech lacks the compressor {name}: save the file with zlib, or without compression"
                ));
            }
        };
        Ok(bytes
            .chunks_exact(scalar.size())
            .map(|bytes| scalar.decode(bytes, self.order))
            .collect())
    }

    fn size(&self, stream: &mut Stream) -> Result<usize, String> {
        whole(self.header.decode(&stream.take(self.header.size())?, self.order))
    }

    fn inflate(&self, stream: &mut Stream, expected: usize) -> Result<Vec<u8>, String> {
        let (blocks, full, last) = (self.size(stream)?, self.size(stream)?, self.size(stream)?);
        let last = if last == 0 { full } else { last };
        let total = blocks
            .checked_sub(1)
            .map_or(0, |others| others.saturating_mul(full).saturating_add(last));
        check_size(total, expected)?;
        let sizes = (0..blocks).map(|_| self.size(stream)).collect::<Result<Vec<_>, _>>()?;
        let mut bytes = Vec::new();
        for (i, size) in sizes.into_iter().enumerate() {
            let (block, due) = (stream.take(size)?, if i + 1 == blocks { last } else { full });
            let read = flate2::read::ZlibDecoder::new(&block[..])
                .take(due as u64 + 1)
                .read_to_end(&mut bytes);
            if read.ok() != Some(due) {
                return Err("the compressed data is damaged".into());
            }
        }
        Ok(bytes)
    }
}

fn check_size(found: usize, expected: usize) -> Result<(), String> {
    if found == expected {
        return Ok(());
    }
    Err(format!("the array has {found} bytes, where the counts of the piece call for {expected}"))
}
