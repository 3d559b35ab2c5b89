//! Files as people save them.

use crate::syntax::{decode, encode};

const TEXT: &str = "; café €\n(role a)\n(init b)";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_gives_the_same_text_and_is_kept() {
    let marked = format!("\u{feff}{TEXT}");
    for (bytes, name) in [
        (TEXT.into(), "UTF-8"),
        (marked.clone().into_bytes(), "UTF-8 BOM"),
        (utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes), "UTF-16 CRLF"),
        (utf16(&marked, u16::to_be_bytes), "UTF-16"),
        (utf16(TEXT, u16::to_le_bytes), "UTF-16"),
        (b"; caf\xe9 \x80\r(role a)\r(init b)".to_vec(), "Windows-1252 CR"),
        (TEXT.replacen('\n', "\r\n", 1).into_bytes(), "UTF-8 mixed line ends"),
    ] {
        let (text, encoding) = decode(&bytes).unwrap();
        assert_eq!((text.as_str(), encoding.to_string().as_str()), (TEXT, name));
        assert_eq!(encode(&text, &encoding).unwrap(), bytes);
    }
}

#[test]
fn mixed_line_ends_stay_with_their_lines() {
    let (_, encoding) = decode(b"a\r\nb\nc\r\nd\r").unwrap();
    assert_eq!(encode("new\na\nb\nd\n", &encoding).unwrap(), b"new\r\na\r\nb\nd\r");
}

#[test]
fn a_character_that_the_code_page_lacks_is_never_dropped() {
    let (_, encoding) = decode(b"caf\xe9\r\n").unwrap();
    assert!(encode("語\n", &encoding).unwrap_err().to_string().contains("U+8A9E"));
    assert_eq!(encode("語\n", &encoding.as_utf8()).unwrap(), "語\r\n".as_bytes());
}

#[test]
fn what_is_not_text_is_named() {
    for (bytes, cause) in [(&b"%PDF-1.7"[..], "PDF"), (b"\x7fELF\x02\x01\0\0\0\0", "binary")] {
        assert!(decode(bytes).unwrap_err().to_string().contains(cause));
    }
}
