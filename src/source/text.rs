//! Text for people: safe characters, grouped digits and sizes.

use std::fmt;
use std::str::FromStr;

use unicode_width::UnicodeWidthChar;

/// A number of bytes, written as `64 MiB` and read as `64M`, `64MiB` or `67108864`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size(pub u64);

const UNITS: [(&str, u32); 4] = [("TiB", 40), ("GiB", 30), ("MiB", 20), ("KiB", 10)];

/// Replaces whatever a terminal would obey, or hide, with a visible character.
pub fn printable(text: &str) -> String {
    text.chars().map(visible).collect()
}

/// The same for a text that is meant to have line ends and tabs.
pub fn printable_lines(text: &str) -> String {
    text.chars().map(|c| if matches!(c, '\n' | '\t') { c } else { visible(c) }).collect()
}

/// The same JSON, with escapes for what a terminal would obey.
pub fn printable_json(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for character in json.chars() {
        if visible(character) == character {
            text.push(character);
        } else {
            text += &format!("\\u{:04x}", u32::from(character));
        }
    }
    text
}

/// In backticks, with the name of the first character in it that looks like another, or like none.
pub fn quoted(word: &str) -> String {
    let named = word.chars().find_map(|character| Some((character, lookalike(character)?)));
    let note =
        named.map(|(character, name)| format!(" (U+{:04X} is {name})", u32::from(character)));
    format!("`{}`{}", printable(word), note.unwrap_or_default())
}

fn lookalike(character: char) -> Option<&'static str> {
    Some(match character {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => "a no-break space",
        '\u{200b}' | '\u{2060}' => "a zero-width space",
        '\u{feff}' => "a byte-order mark",
        '\u{ad}' => "a soft hyphen",
        '\u{200c}'..='\u{200f}' => "invisible",
        '\u{2010}'..='\u{2015}' | '\u{2212}' => "not the plain `-`",
        '‘' | '’' | '“' | '”' => "a curly quote",
        _ if character.is_whitespace() && !character.is_ascii() => "not the plain space",
        _ => return None,
    })
}

/// The character itself, or a stand-in one column wide.
pub fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + character as u32).unwrap_or('\u{fffd}'),
        '\x7f' => '␡',
        // Line separators, and the marks that reorder the text around them.
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ if character.width().is_none() => '\u{fffd}',
        _ => character,
    }
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1500000` as `1.5M`.
pub fn abbreviated(number: u64) -> String {
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    match units.into_iter().find(|(size, _)| number as f64 >= *size) {
        Some((size, unit)) => {
            let scaled = number as f64 / size;
            let digits = format!("{scaled:.*}", usize::from(scaled < 10.0));
            format!("{}{unit}", digits.trim_end_matches(".0"))
        }
        None => number.to_string(),
    }
}

/// `1 step`, `2 steps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// Reads a whole number as retape prints it, or with `_` between digits.
pub fn parse_count(text: &str) -> Result<u64, String> {
    let digits = text.replace([',', '_'], "");
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(format!("`{text}` is not a whole number"));
    }
    digits.parse().map_err(|_| format!("{text} is too large"))
}

/// Reads `\n`, `\t`, `\r`, `\0`, `\xNN`, and `\` before itself or a quote.
pub fn unescape(text: &str) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut rest = text;
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.as_bytes());
        let hex = escape.get(1..3).filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()));
        let (byte, length) = match (escape.bytes().next(), hex) {
            (Some(b'n'), _) => (b'\n', 1),
            (Some(b't'), _) => (b'\t', 1),
            (Some(b'r'), _) => (b'\r', 1),
            (Some(b'0'), _) => (0, 1),
            (Some(byte @ (b'\\' | b'\'' | b'"')), _) => (byte, 1),
            (Some(b'x'), Some(hex)) => (u8::from_str_radix(hex, 16).unwrap_or_default(), 3),
            _ => {
                let column = text[..text.len() - escape.len()].chars().count();
                return Err(format!(
                    "the `\\` at column {column} is not \\n, \\t, \\r, \\xNN or \\\\"
                ));
            }
        };
        bytes.push(byte);
        rest = &escape[length..];
    }
    bytes.extend(rest.as_bytes());
    Ok(bytes)
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = UNITS.iter().find(|(_, shift)| self.0 > 0 && self.0.trailing_zeros() >= *shift);
        match unit {
            Some((name, shift)) => write!(f, "{} {name}", self.0 >> shift),
            None => f.write_str(&counted(self.0, "byte")),
        }
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let shift = match text[digits.len()..].to_ascii_lowercase().as_str() {
            "" | "b" | "byte" | "bytes" => 0,
            "k" | "kb" | "kib" => 10,
            "m" | "mb" | "mib" => 20,
            "g" | "gb" | "gib" => 30,
            "t" | "tb" | "tib" => 40,
            _ => return Err("expected a size such as 65536, 512K, 64M or 2G".into()),
        };
        let bytes = parse_count(digits.trim())?.checked_mul(1 << shift);
        bytes.map(Size).ok_or_else(|| format!("{text} is too large"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(printable("a\x1b[2J\u{9b}\u{202e}é"), "a␛[2J\u{fffd}\u{fffd}é");
    }

    #[test]
    fn sizes_read_back_as_they_are_written() {
        for bytes in [0, 1, 1000, 1 << 10, 3 << 20, 1 << 30] {
            assert_eq!(Size(bytes).to_string().parse(), Ok(Size(bytes)));
        }
        assert_eq!("64m".parse(), Ok(Size(64 << 20)));
        assert!("99999999999T".parse::<Size>().is_err());
    }

    #[test]
    fn counts_read_back_as_they_are_written() {
        assert_eq!(grouped(1_204_977), "1,204,977");
        assert_eq!(parse_count("1,204,977"), Ok(1_204_977));
    }
}
