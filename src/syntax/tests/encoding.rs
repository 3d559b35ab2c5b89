//! Files as people save them.

use proptest::prelude::*;

use crate::syntax::{decode, encode, format, says_the_same};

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
    assert_eq!(encode("a\nedited\nc\nd\n", &encoding).unwrap(), b"a\r\nedited\nc\r\nd\r");
}

#[test]
fn a_nul_in_a_text_is_placed() {
    let error = decode(b"(role a)\r\n; \xc3\xa9\0\r\n").unwrap_err().to_string();
    assert_eq!(error, "line 2 has a NUL character (U+0000) in column 4; remove it");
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

#[test]
fn a_stray_byte_leaves_the_rest_as_utf8() {
    let (text, encoding) = decode(b"caf\xe9 go\xc3\xa0x").unwrap();
    assert_eq!((&*text, &*encoding.to_string()), ("café goàx", "UTF-8 with stray bytes"));
}

#[test]
fn a_change_to_a_name_or_a_comment_is_noticed() {
    assert!(says_the_same(b"(p  A) ;x", b"(p A)  ; x\n"));
    for after in [&b"(p a) ;x"[..], b"(p A) ;y", b"(p A)", b"(p A) q ;x", b"(p A ;x", b"(p ?A) ;x"]
    {
        assert!(!says_the_same(b"(p A) ;x", after));
    }
}

/// Any bytes, with more than their share of those that some encoding takes for spaces.
fn any_bytes() -> impl Strategy<Value = Vec<u8>> {
    let spaces = ["\u{a0}", "\u{85}", "\u{2028}", "\u{3000}", "à", "\u{10fe00}"]
        .map(|it| it.as_bytes().to_vec());
    let piece = prop_oneof![
        any::<u8>().prop_map(|byte| vec![byte]),
        proptest::sample::select(vec![vec![0xa0], vec![0xe0], vec![0x85]]),
        proptest::sample::select(spaces.to_vec()),
    ];
    proptest::collection::vec(piece, 0..8).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_bytes_that_are_read_are_written_back(bytes in any_bytes()) {
        if let Ok((text, encoding)) = decode(&bytes) {
            prop_assert_eq!(encode(&text, &encoding).unwrap(), bytes);
        }
    }

    #[test]
    fn formatting_changes_no_byte_of_a_name_or_a_comment(
        mut name in any_bytes(),
        mut comment in any_bytes(),
        is_infix: bool,
    ) {
        comment.retain(|byte| !b"\0\r\n".contains(byte));
        name.retain(|byte| !byte.is_ascii());
        let (name, comment) = ([b"n\xff", &name[..], b"\xffn"].concat(), [b"c", comment.trim_ascii_end()].concat());
        let [start, middle] = if is_infix { ["p(  '", "'). %"] } else { ["(p  ", ") ;"] };
        let before = [start.as_bytes(), &name, middle.as_bytes(), &comment].concat();
        let (text, encoding) = decode(&before).unwrap();
        if let Ok(formatted) = format(&text, None) {
            let after = encode(&formatted, &encoding).unwrap();
            prop_assert!(after.ends_with(&[&comment[..], b"\n"].concat()));
            let is_kept = after.windows(name.len()).any(|window| window == name);
            prop_assert_eq!(says_the_same(&before, &after), is_kept);
        }
    }
}
