//! URIs as clients spell them.
//!
//! A client knows a document by the very text of its URI, so answers repeat that text. It is not
//! always valid: Helix leaves `[` as it is. The protocol's types refuse such a URI, so it travels
//! through the server *wrapped* in a valid one, from the reading of a message to the writing of one.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::Value;

const WRAPPER: &str = "gdlide-wrapped:";
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~').remove(b':');

fn wrapped(spelling: &str) -> Uri {
    spelling.parse().ok().filter(|_| !spelling.starts_with(WRAPPER)).unwrap_or_else(|| {
        let inside = percent_encode(spelling.as_bytes(), NON_ALPHANUMERIC);
        format!("{WRAPPER}{inside}").parse().expect("all that is not valid is escaped")
    })
}

/// How the client spells it.
pub fn spelling(uri: &str) -> String {
    match uri.strip_prefix(WRAPPER) {
        Some(inside) => percent_decode_str(inside).decode_utf8_lossy().into_owned(),
        None => uri.to_owned(),
    }
}

pub fn wrap_all(message: &mut Value) {
    respell(message, &|uri| wrapped(uri).as_str().to_owned());
}

pub fn unwrap_all(message: &mut Value) {
    respell(message, &spelling);
}

fn respell(value: &mut Value, change: &dyn Fn(&str) -> String) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| respell(item, change)),
        Value::Object(fields) => {
            for (name, field) in fields {
                match (name.as_str(), field) {
                    ("uri" | "rootUri", Value::String(uri)) => *uri = change(uri),
                    ("changes", Value::Object(by_uri)) => {
                        let edits = std::mem::take(by_uri).into_iter();
                        by_uri.extend(edits.map(|(uri, edits)| (change(&uri), edits)));
                    }
                    (_, field) => respell(field, change),
                }
            }
        }
        _ => {}
    }
}

/// The scheme, the host, and the path with its escapes.
fn parts(spelling: &str) -> (&str, &str, &str) {
    let (scheme, rest) = spelling.split_once(':').unwrap_or(("", spelling));
    let rest = rest.split(['?', '#']).next().unwrap_or_default();
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", rest),
    };
    (scheme, host, path)
}

/// The last part of its path, which tells a play from a game under any scheme.
pub fn file_name(uri: &Uri) -> String {
    let spelling = spelling(uri.as_str());
    let last = parts(&spelling).2.rsplit('/').next().unwrap_or_default();
    let name = percent_decode_str(last).decode_utf8_lossy();
    // VS Code ends some views of an old version so.
    name.strip_suffix(".git").unwrap_or(&name).to_owned()
}

/// `None` for a buffer that is not a file.
pub fn path(uri: &str) -> Option<PathBuf> {
    let spelling = spelling(uri);
    let (scheme, host, path) = parts(&spelling);
    let is_file = scheme.eq_ignore_ascii_case("file") && path.starts_with('/');
    is_file.then(|| native_path(host, percent_decode_str(path).collect()))
}

/// A server runs where the files are, so a host can only be this machine by another name.
#[cfg(unix)]
fn native_path(_host: &str, path: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(path).into()
}

#[cfg(not(unix))]
fn native_path(host: &str, path: Vec<u8>) -> PathBuf {
    let path = String::from_utf8_lossy(&path);
    match host {
        "" | "localhost" => path[1..].into(),
        _ => format!("//{host}{path}").into(),
    }
}

/// The URI of a file. As far as the two paths agree, it is spelt like that of the file `near`.
pub fn of_path(file: &Path, near: &Uri) -> Option<Uri> {
    let own = path(near.as_str())?;
    let spelling = spelling(near.as_str());
    let mut uri = spelling.split(['?', '#']).next()?.to_owned();
    let mut rest = None;
    for folder in own.ancestors().skip(1) {
        uri.truncate(uri.trim_end_matches('/').rfind('/')?);
        rest = file.strip_prefix(folder).ok();
        if rest.is_some() {
            break;
        }
    }
    for part in rest? {
        uri += &format!("/{}", percent_encode(part.as_encoded_bytes(), ESCAPED));
    }
    Some(wrapped(&uri))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_neighbour_is_spelt_like_the_file_that_led_to_it() {
        for (near, file, expected) in [
            ("file:///a%20b/g.play", "/a b/café #1?.kif", "file:///a%20b/caf%C3%A9%20%231%3F.kif"),
            ("file:///a[1]/plays/g.play", "/a[1]/g.kif", "file:///a[1]/g.kif"),
            ("file:/a/g.play", "/b/g.kif", "file:/b/g.kif"),
            ("FILE://host/a/g.play#top", "/a/g.kif", "FILE://host/a/g.kif"),
        ] {
            let uri = of_path(Path::new(file), &wrapped(near)).unwrap();
            assert_eq!(spelling(uri.as_str()), expected);
            assert_eq!(path(uri.as_str()).unwrap(), Path::new(file));
        }
    }

    #[test]
    fn any_spelling_survives_its_wrapping() {
        for odd in ["file:///50% [x]|^é", "gdlide-wrapped:%41", "", "untitled:Untitled-1"] {
            assert_eq!(spelling(wrapped(odd).as_str()), odd);
        }
        assert_eq!(path("untitled:Untitled-1"), None);
    }
}
