//! Messages on a pair of streams.
//!
//! `lsp_server` gives up its stream at the first malformed message, and trusts any length. So
//! messages are framed here, in a way that finds the next one after a bad one.

use std::io::{self, BufRead, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

use lsp_server::{ErrorCode, Message, Notification, Request};
use parking_lot::Mutex;
use serde_json::{Value, json};

use super::uris;
use crate::control::Control;
use crate::syntax::MAX_FILE_BYTES;

const LENGTH: &str = "content-length:";
/// Room for the largest file with its escapes.
const MAX_MESSAGE_BYTES: u64 = 4 * MAX_FILE_BYTES as u64;

/// Something that is no message.
#[derive(Debug)]
pub struct Malformed {
    /// Null unless it had one.
    id: Value,
    code: ErrorCode,
    cause: String,
}

/// `None` at the end of the stream.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let unparsed =
        |cause: String| Malformed { id: Value::Null, code: ErrorCode::ParseError, cause };
    let Some(length) = header(input)? else {
        return Some(Err(unparsed("the header has no valid Content-Length".to_owned())));
    };
    let mut body = input.by_ref().take(length);
    if length > MAX_MESSAGE_BYTES {
        io::copy(&mut body, &mut io::sink()).ok().filter(|&count| count == length)?;
        return Some(Err(unparsed(format!(
            "a message may have {MAX_MESSAGE_BYTES} bytes at most"
        ))));
    }
    let mut bytes = Vec::new();
    body.read_to_end(&mut bytes).ok().filter(|&count| count as u64 == length)?;
    Some(
        serde_json::from_slice(&bytes)
            .map_err(|error| unparsed(error.to_string()))
            .and_then(message),
    )
}

/// The length that the next header gives, if any.
fn header(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut has_line) = (None, false);
    loop {
        let mut line = Vec::new();
        let mut bounded = input.by_ref().take(MAX_MESSAGE_BYTES);
        bounded.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // The body of a message without a length runs into the header of the next.
        if let Some((_, number)) = line.rsplit_once(LENGTH) {
            length = number.trim().parse().ok();
        }
        match line.trim().is_empty() {
            true if has_line => return Some(length),
            is_blank => has_line |= !is_blank,
        }
    }
}

fn message(mut value: Value) -> Result<Message, Malformed> {
    uris::wrap_all(&mut value);
    let id = value.get("id").cloned();
    let is_request = id.is_some() && value.get("method").is_some();
    match serde_json::from_value(value) {
        // A request with a bad id would pass for a notification, and never be answered.
        Ok(Message::Request(request)) => Ok(request.into()),
        Ok(message) if !is_request => Ok(message),
        _ => Err(Malformed {
            id: id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
            code: ErrorCode::InvalidRequest,
            cause: "this is neither a request, a response nor a notification".to_owned(),
        }),
    }
}

fn respelt(mut message: Message) -> Message {
    match &mut message {
        Message::Request(request) => uris::unwrap_all(&mut request.params),
        Message::Notification(notification) => uris::unwrap_all(&mut notification.params),
        Message::Response(response) => {
            response.response_result.iter_mut().for_each(uris::unwrap_all)
        }
    }
    message
}

/// The way to the client, for any thread. If the client has gone, the end of its input tells.
#[derive(Clone)]
pub struct Client(Arc<Mutex<dyn Write + Send>>);

impl Client {
    pub fn new(output: impl Write + Send + 'static) -> Client {
        Client(Arc::new(Mutex::new(output)))
    }

    pub fn send(&self, message: impl Into<Message>) {
        let _ = respelt(message.into()).write(&mut &mut *self.0.lock());
    }

    /// Sends a request whose answer does not matter.
    pub fn ask(&self, method: &str, params: Value) {
        static ASKED: AtomicI32 = AtomicI32::new(0);
        let id = ASKED.fetch_add(1, Ordering::Relaxed);
        self.send(Request::new(format!("gdlide-{id}").into(), method.to_owned(), params));
    }

    /// Sends the result of some work, unless that was cancelled. Whatever is sent after a
    /// cancellation thus reaches the client after it.
    pub fn send_unless_cancelled(&self, notification: Notification, control: &Control) {
        let mut output = self.0.lock();
        if control.check().is_ok() {
            let _ = respelt(notification.into()).write(&mut &mut *output);
        }
    }

    /// `lsp_server` cannot write the null id that this may need.
    pub fn refuse(&self, Malformed { id, code, cause }: Malformed) {
        let error = json!({"code": code as i32, "message": cause});
        let body = json!({"jsonrpc": "2.0", "id": id, "error": error}).to_string();
        let mut output = self.0.lock();
        let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len());
        let _ = output.flush();
    }
}
