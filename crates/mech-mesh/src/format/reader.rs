//! A cursor over text, or over text with binary numbers in it.

use std::path::Path;

use mech_core::{Error, File, Location, Result, Source, Vec3, text};

/// How a number is stored in binary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    /// A signed integer of so many bytes.
    Signed(usize),
    /// An unsigned integer of so many bytes.
    Unsigned(usize),
    Float,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl Scalar {
    pub(super) fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Float => 4,
            Self::Double => 8,
        }
    }

    /// `bytes` has [`size`](Self::size) entries.
    pub(super) fn decode(self, bytes: &[u8], order: ByteOrder) -> f64 {
        let shift_in = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match order {
            ByteOrder::Big => bytes.iter().fold(0, shift_in),
            ByteOrder::Little => bytes.iter().rev().fold(0, shift_in),
        };
        match self {
            Self::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Float => f32::from_bits(bits as u32).into(),
            Self::Double => f64::from_bits(bits),
        }
    }

    /// Parses a number of this type from text.
    pub(super) fn parse(self, word: &str) -> Result<f64, String> {
        let number = word.parse::<u32>().map(f64::from).or_else(|_| text::number(word))?;
        Ok(if self == Self::Float { f64::from(number as f32) } else { number })
    }
}

/// `number` as a count or an index.
pub(super) fn whole(number: f64) -> Result<usize, String> {
    const EXACT: f64 = (1_u64 << 53) as f64;
    if number as usize as f64 == number && number < EXACT {
        return Ok(number as usize);
    }
    Err(format!("expected a count or an index, found {}", mech_core::Value::from(number)))
}

pub(super) fn find(bytes: &[u8], pattern: &[u8]) -> Option<usize> {
    bytes.windows(pattern.len()).position(|it| it[0] == pattern[0] && it == pattern)
}

#[derive(Clone)]
pub(super) struct Reader<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    at: usize,
    /// Where the last thing that was read starts.
    mark: usize,
    /// Where reading stops.
    end: usize,
    /// Set if [`value`](Self::value) reads binary numbers.
    pub(super) binary: Option<ByteOrder>,
}

impl<'a> Reader<'a> {
    /// `bytes` are those of `file`, decoded if it is all text.
    pub(super) fn new(file: &'a File, bytes: &'a [u8]) -> Self {
        Self { path: &file.path, bytes, at: 0, mark: 0, end: bytes.len(), binary: None }
    }

    /// An error at the last thing that was read.
    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        self.error_at(self.mark, message)
    }

    pub(super) fn error_at(&self, byte: usize, message: impl Into<String>) -> Error {
        let message = message.into();
        if self.binary.is_some() {
            let place = Location::new(&Source::new(self.path, ""), 0);
            return Error::input(format!("at byte {byte}: {message}")).at(place);
        }
        let before = &self.bytes[..byte.min(self.bytes.len())];
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        let source = Source::new(self.path, String::from_utf8_lossy(self.bytes));
        Error::input(message).at(Location::new(&source, line))
    }

    fn cut_short(&self) -> Error {
        if self.end < self.bytes.len() {
            return self.error("the line ends too soon");
        }
        self.error("the file ends too soon").help("it was cut short, or a count in it is too large")
    }

    /// The next line as a reader of its own, without any `#` comment.
    pub(super) fn line(&mut self) -> Option<Self> {
        let (start, rest) =
            (self.at, self.bytes.get(self.at..self.end).filter(|it| !it.is_empty())?);
        // A backslash at the end continues a line that is no comment.
        let ends_at =
            |&i: &usize| rest[i] == b'\n' && (rest[0] == b'#' || !rest[..i].ends_with(b" \\"));
        let length = (0..rest.len()).find(ends_at).unwrap_or(rest.len());
        self.at = (start + length + 1).min(self.end);
        let length = rest[..length].iter().position(|&byte| byte == b'#').unwrap_or(length);
        Some(Self { at: start, mark: start, end: start + length, ..*self })
    }

    pub(super) fn is_blank(&self) -> bool {
        self.bytes[self.at..self.end].iter().all(u8::is_ascii_whitespace)
    }

    /// Moves to the start of the next line.
    pub(super) fn finish_line(&mut self) {
        let rest = &self.bytes[self.at..self.end];
        self.at += rest.iter().position(|&byte| byte == b'\n').map_or(rest.len(), |i| i + 1);
    }

    /// The next word, if there is one. Bytes that are no text give a word that nothing matches.
    pub(super) fn next_word(&mut self) -> Option<&'a str> {
        let rest = &self.bytes[self.at..self.end];
        let is_word =
            |&i: &usize| !rest[i].is_ascii_whitespace() && !rest[i..].starts_with(b"\\\n");
        let start = (0..rest.len()).find(is_word)?;
        let length = rest[start..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
        (self.mark, self.at) = (self.at + start, self.at + start + length);
        Some(str::from_utf8(&self.bytes[self.mark..self.at]).unwrap_or("\u{fffd}"))
    }

    pub(super) fn word(&mut self) -> Result<&'a str> {
        self.next_word().ok_or_else(|| self.cut_short())
    }

    /// Reads the next word only if it is `keyword`, in any letter case.
    pub(super) fn accept(&mut self, keyword: &str) -> bool {
        let mut ahead = self.clone();
        let is_there = ahead.next_word().is_some_and(|word| word.eq_ignore_ascii_case(keyword));
        if is_there {
            *self = ahead;
        }
        is_there
    }

    pub(super) fn expect(&mut self, keyword: &str) -> Result<()> {
        match self.word()? {
            word if word.eq_ignore_ascii_case(keyword) => Ok(()),
            word => Err(self.error(format!("expected {keyword}, found {}", text::quoted(word)))),
        }
    }

    /// Moves past the next `marker`.
    pub(super) fn skip_past(&mut self, marker: &str) -> Result<()> {
        let found = find(&self.bytes[self.at..self.end], marker.as_bytes());
        self.at +=
            found.ok_or_else(|| self.error(format!("{} never follows", text::quoted(marker))))?;
        self.at += marker.len();
        Ok(())
    }

    /// A reader of what comes before the next `marker`, or of all the rest.
    pub(super) fn up_to(&self, marker: &str) -> Self {
        let found = find(&self.bytes[self.at..self.end], marker.as_bytes());
        Self { end: found.map_or(self.end, |length| self.at + length), ..*self }
    }

    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.mark = self.at;
        let bytes = self.bytes[self.at..self.end].get(..count).ok_or_else(|| self.cut_short())?;
        self.at += count;
        Ok(bytes)
    }

    /// A number in text, even in a binary file.
    pub(super) fn number(&mut self) -> Result<f64> {
        Scalar::Double.parse(self.word()?).map_err(|why| self.error(why))
    }

    /// A count in text, even in a binary file. It is only ever a bound on a loop that reads.
    pub(super) fn count(&mut self) -> Result<usize> {
        whole(self.number()?).map_err(|why| self.error(why))
    }

    pub(super) fn value(&mut self, scalar: Scalar) -> Result<f64> {
        match self.binary {
            Some(order) => Ok(scalar.decode(self.take(scalar.size())?, order)),
            None => scalar.parse(self.word()?).map_err(|why| self.error(why)),
        }
    }

    pub(super) fn index(&mut self, scalar: Scalar) -> Result<usize> {
        whole(self.value(scalar)?).map_err(|why| self.error(why))
    }

    pub(super) fn point(&mut self, scalar: Scalar) -> Result<Vec3> {
        let point = Vec3::new(self.value(scalar)?, self.value(scalar)?, self.value(scalar)?);
        if point.iter().all(|x| x.is_finite()) {
            return Ok(point);
        }
        Err(self.error("a coordinate is not a finite number"))
    }

    /// Skips values, which need not be numbers in text.
    pub(super) fn skip(&mut self, count: usize, scalar: Scalar) -> Result<()> {
        match self.binary {
            Some(_) => self.take(count.saturating_mul(scalar.size())).map(drop),
            None => (0..count).try_for_each(|_| self.word().map(drop)),
        }
    }
}
