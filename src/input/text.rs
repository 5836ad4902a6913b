//! Text files as editors and spreadsheets save them, decoded to UTF-8 with LF line ends.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The largest scene file.
pub const MAX_SCENE_BYTES: u64 = 1 << 20;
/// The largest CSV file.
pub const MAX_TABLE_BYTES: u64 = 1 << 30;

/// Reads a text file of at most `limit_bytes` in UTF-8, UTF-16, UTF-32 or Windows-1252.
pub fn read_text(path: &Path, limit_bytes: u64) -> Result<String, String> {
    read_bytes(path, limit_bytes)
        .and_then(decode)
        .map_err(|cause| format!("cannot read {}: {cause}", path.display()))
}

fn read_bytes(path: &Path, limit_bytes: u64) -> Result<Vec<u8>, String> {
    let describe = |error: io::Error| match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_string(),
        _ => error.to_string(),
    };
    let too_large = || format!("it is larger than the limit of {}", size_in_words(limit_bytes));
    let metadata = path.metadata().map_err(describe)?;
    if metadata.is_dir() {
        return Err("it is a folder, not a file".into());
    }
    if metadata.len() > limit_bytes {
        return Err(too_large());
    }
    // Pipes report no length, so one byte past the limit tells a full one from an overfull one.
    let mut file = File::open(path).map_err(describe)?.take(limit_bytes.saturating_add(1));
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    file.read_to_end(&mut bytes).map_err(describe)?;
    if bytes.len() as u64 > limit_bytes { Err(too_large()) } else { Ok(bytes) }
}

fn size_in_words(bytes: u64) -> String {
    [(30, "GiB"), (20, "MiB"), (10, "KiB")]
        .into_iter()
        .find(|&(bits, _)| bytes > 0 && bytes.trailing_zeros() >= bits)
        .map_or(format!("{bytes} bytes"), |(bits, unit)| format!("{} {unit}", bytes >> bits))
}

fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let mut text = match bytes.as_slice() {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err("it is a workbook or an archive; save it as plain text or CSV".into());
        }
        [0x1F, 0x8B, ..] => return Err("it is compressed with gzip; unpack it first".into()),
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(&bytes, u32::from_be_bytes)?,
        _ => match utf16_byte_order(&bytes) {
            Some(encoding) => encoding
                .decode_without_bom_handling_and_without_replacement(&bytes)
                .ok_or("it is binary or damaged UTF-16; save it as UTF-8 text")?
                .into_owned(),
            None => utf8_or_windows_1252(bytes),
        },
    };
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    text.truncate(text.trim_end_matches('\x1A').len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    match text.bytes().position(|byte| matches!(byte, 0..=8 | 0x0E..=0x1F)) {
        None => Ok(text),
        Some(at) => Err(format!(
            "it is binary, not text (control character 0x{:02X} on line {})",
            text.as_bytes()[at],
            text[..at].matches('\n').count() + 1
        )),
    }
}

fn utf32(bytes: &[u8], code_point: fn([u8; 4]) -> u32) -> Result<String, &'static str> {
    let (units, leftover) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&unit| char::from_u32(code_point(unit))).collect();
    text.filter(|_| leftover.is_empty())
        .ok_or("it is binary or damaged UTF-32; save it as UTF-8 text")
}

/// Without a byte-order mark, UTF-16 shows in the zero high bytes of its ASCII characters.
fn utf16_byte_order(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
    let often_zero = |side: usize| {
        4 * pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs.len()
    };
    match pairs.first()? {
        [0xFF, 0xFE] => Some(UTF_16LE),
        [0xFE, 0xFF] => Some(UTF_16BE),
        _ if often_zero(1) => Some(UTF_16LE),
        _ if often_zero(0) => Some(UTF_16BE),
        _ => None,
    }
}

/// Falls back line by line, so that one Latin-1 comment does not garble the UTF-8 around it.
fn utf8_or_windows_1252(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let bytes = error.as_bytes();
        let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
        let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
        lines
            .map(|line| match str::from_utf8(line) {
                Ok(line) => line.into(),
                Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
            })
            .collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let clean = "// 20 °C, 5 µm\nScene(name: \"é\")\n";
        for mark in ["", "\u{FEFF}"] {
            for (line_end, file_end) in [("\n", ""), ("\r\n", "\x1A"), ("\r", "")] {
                let text = format!("{mark}{}{file_end}", clean.replace('\n', line_end));
                for bytes in [
                    text.clone().into_bytes(),
                    text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                    text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                    text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
                    text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
                ] {
                    assert_eq!(decode(bytes).unwrap(), clean);
                }
            }
        }
    }

    #[test]
    fn a_windows_1252_line_leaves_utf8_lines_intact() {
        assert_eq!(decode(b"// \xB0C \x80\n\xC3\xA9".to_vec()).unwrap(), "// °C €\né");
    }

    #[test]
    fn files_that_are_not_text_are_named() {
        for (bytes, cause) in [
            (&b"PK\x03\x04rest"[..], "workbook"),
            (b"\x1F\x8B\x08", "gzip"),
            (b"\x89PNG\r\n\x1A\n", "0x1A on line 2"),
            (b"\0\0\0\0\0\0", "binary"),
            (b"\xFF\xFEa\0b", "UTF-16"),
            (b"\xFF\xFE\0\0a\0", "UTF-32"),
        ] {
            let error = decode(bytes.to_vec()).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn missing_oversized_and_folder_paths_are_named() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("scene.ron");
        let message = |cause| Err(format!("cannot read {}: {cause}", path.display()));
        assert_eq!(read_text(&path, 1024), message("there is no such file"));
        std::fs::write(&path, "a".repeat(1025)).unwrap();
        assert_eq!(read_text(&path, 1024), message("it is larger than the limit of 1 KiB"));
        assert_eq!(read_text(&path, 1025), Ok("a".repeat(1025)));
        assert!(read_text(folder.path(), 1024).unwrap_err().contains("is a folder"));
    }

    #[cfg(unix)]
    #[test]
    fn an_overfull_pipe_is_refused_while_still_open() {
        use std::{io::Write, os::fd::AsRawFd};
        let (reader, mut writer) = io::pipe().unwrap();
        writer.write_all(&[b'a'; 200]).unwrap();
        let path = format!("/dev/fd/{}", reader.as_raw_fd());
        assert!(read_text(Path::new(&path), 100).unwrap_err().ends_with("limit of 100 bytes"));
    }

    #[test]
    fn random_bytes_give_clean_text_or_an_error() {
        let mut rng = fastrand::Rng::with_seed(1);
        let alphabet = b"\0\0\0ab\r\n\x1A\xFF\xFE\xEF\xBB\xBF\xD8\xC3";
        for _ in 0..20_000 {
            let bytes = (0..rng.usize(..10)).map(|_| *rng.choice(alphabet).unwrap()).collect();
            if let Ok(text) = decode(bytes) {
                assert!(!text.contains(['\0', '\r']) && !text.starts_with('\u{FEFF}'));
            }
        }
    }
}
