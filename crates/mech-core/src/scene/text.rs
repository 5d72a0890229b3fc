//! Text as people save it. Every reader decodes, splits and parses through here.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
pub use mech_expression::words::{nearest, number, quoted};

/// Decodes UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark.
///
/// Every line end becomes `\n`, and every no-break space a space.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding.decode(bytes).0,
        // Every format that mech reads opens with ASCII, which UTF-16 pads with zeros.
        (None, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE.decode(bytes).0,
        (None, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE.decode(bytes).0,
        (None, _) => str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode(bytes).0, Cow::from),
    };
    const NO_BREAK: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];
    if text.contains('\r') || (!text.is_ascii() && text.contains(NO_BREAK)) {
        return text.replace("\r\n", "\n").replace('\r', "\n").replace(NO_BREAK, " ").into();
    }
    text
}

/// The words of a list. Brackets, and a comma at the end of a word, count as space.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || c == '[' || c == ']')
        .map(|word| word.strip_suffix(',').unwrap_or(word))
        .filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        let files = [
            "a é\nb".into(),
            "\u{feff}a\u{a0}é\r\nb".into(),
            b"a \xe9\rb".to_vec(),
            utf16(u16::to_le_bytes, "\u{feff}a é\r\nb"),
            utf16(u16::to_be_bytes, "\u{feff}a é\nb"),
            utf16(u16::to_le_bytes, "a é\nb"),
        ];
        files.iter().for_each(|bytes| assert_eq!(decode(bytes), "a é\nb"));
    }

    #[test]
    fn numbers_are_read_as_people_write_them_and_never_guessed() {
        let read: Vec<_> =
            words("[+1, .5\t1. 1E3 \u{2212}2]").map(|w| number(w).unwrap()).collect();
        assert_eq!(read, [1.0, 0.5, 1.0, 1000.0, -2.0]);
        assert!(number("0,5").unwrap_err().contains("comma"));
        assert!(["nan", "inf", "1e999", "1kg"].iter().all(|word| number(word).is_err()));
    }
}
