//! The main loop: the life of a session, and the changes to its documents.

use std::io::{self, BufReader, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as notified, Notification as _};
use lsp_types::request::{self as requested, Request as _};
use lsp_types::{MessageType, TextDocumentContentChangeEvent, Uri};
use serde_json::{Value, json};

use super::abilities::Abilities;
use super::checker::{self, CheckJob, CheckResult, Checker};
use super::documents::{Documents, OpenDocument};
use super::open_file::OpenFile;
use super::requests::{self, Context, RequestError};
use super::transport::{self, Client, Malformed};
use super::{convert, uris};
use crate::control::{self, Control};
use crate::files::Watcher;
use crate::files::disk::GAME_EXTENSIONS;
use crate::ide::FileKind;

const LOOK_FOR_CLIENT_EVERY: Duration = Duration::from_secs(1);

pub enum ServerEvent {
    Read(Result<Message, Malformed>),
    EndOfInput,
    Checked(CheckResult),
    /// It is time to ask the watcher again.
    Wake,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shutdown {
    Orderly,
    /// `exit` came without `shutdown`, for which the protocol wants the status 1.
    Abrupt,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Lifecycle {
    New,
    Running,
    ShutDown,
}

pub fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    std::thread::Builder::new().stack_size(control::stack_bytes()).spawn(work).map(drop)
}

/// Serves one client until it says `exit` or goes away.
pub fn serve(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
) -> io::Result<Shutdown> {
    let (sender, events) = mpsc::channel();
    let client = Client::new(output);
    let waking = sender.clone();
    let mut server = Server {
        watcher: Watcher::new(Arc::new(move || drop(waking.send(ServerEvent::Wake)))),
        watched: Vec::new(),
        checker: Checker::new(&client, &sender)?,
        client,
        phase: Lifecycle::New,
        abilities: Abilities::default(),
        documents: Documents::default(),
        checks: 0,
        waiting: Vec::new(),
    };
    spawn(move || {
        let mut input = BufReader::new(input);
        let messages = std::iter::from_fn(|| transport::read(&mut input)).map(ServerEvent::Read);
        let _ = messages.chain([ServerEvent::EndOfInput]).all(|event| sender.send(event).is_ok());
    })?;
    let parent = parent_process();
    loop {
        server.follow_disk();
        let until_due =
            server.watcher.due().map(|due| due.saturating_duration_since(Instant::now()));
        match events.recv_timeout(until_due.unwrap_or(LOOK_FOR_CLIENT_EVERY)) {
            Ok(ServerEvent::Read(Ok(Message::Notification(it))))
                if it.method == notified::Exit::METHOD =>
            {
                return Ok(if server.phase == Lifecycle::ShutDown {
                    Shutdown::Orderly
                } else {
                    Shutdown::Abrupt
                });
            }
            Ok(ServerEvent::Read(Ok(Message::Notification(notification)))) => {
                server.note(notification)
            }
            Ok(ServerEvent::Read(Ok(Message::Request(request)))) => server.answer(request),
            Ok(ServerEvent::Read(Ok(Message::Response(_))) | ServerEvent::Wake) => {}
            Ok(ServerEvent::Read(Err(malformed))) => server.client.refuse(malformed),
            Ok(ServerEvent::Checked(checked)) => server.take(checked),
            // Another child of an editor that crashed may still hold the input open.
            Err(RecvTimeoutError::Timeout) if parent_process() == parent => {}
            Ok(ServerEvent::EndOfInput) | Err(_) => return Ok(Shutdown::Orderly),
        }
    }
}

/// It changes when the parent ends.
fn parent_process() -> u32 {
    #[cfg(unix)]
    return std::os::unix::process::parent_id();
    #[cfg(not(unix))]
    0
}

struct Server {
    client: Client,
    checker: Checker,
    phase: Lifecycle,
    abilities: Abilities,
    /// Neovim watches no files on Linux, and no client watches those outside its workspace.
    watcher: Watcher,
    watched: Vec<PathBuf>,
    documents: Documents,
    /// How many checks have been started.
    checks: u64,
    /// Requests that need a check to end first.
    waiting: Vec<Request>,
}

impl Server {
    fn answer(&mut self, request: Request) {
        let refusal = |code, cause: &str| Err(RequestError::Error(code, cause.to_owned()));
        let result = match (self.phase, request.method.as_str()) {
            (Lifecycle::New, requested::Initialize::METHOD) => {
                self.phase = Lifecycle::Running;
                self.abilities = Abilities::of(&request.params["capabilities"]);
                self.documents.workspace = workspace(&request.params);
                let about = json!({"name": "gdlide", "version": env!("CARGO_PKG_VERSION")});
                Ok(
                    json!({"capabilities": requests::capabilities(self.abilities), "serverInfo": about}),
                )
            }
            (Lifecycle::New, _) => {
                refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Lifecycle::ShutDown, _) => {
                refusal(ErrorCode::InvalidRequest, "the server is shut down")
            }
            (_, requested::Initialize::METHOD) => {
                refusal(ErrorCode::InvalidRequest, "the server is running already")
            }
            (_, requested::Shutdown::METHOD) => {
                self.phase = Lifecycle::ShutDown;
                self.documents.open.values().for_each(|document| document.check.1.cancel());
                self.give_up(ErrorCode::RequestCanceled, |_| true);
                Ok(Value::Null)
            }
            _ => {
                let (documents, client) = (&self.documents, &self.client);
                requests::answer(
                    &Context { documents, abilities: self.abilities, client },
                    &request,
                )
            }
        };
        match result {
            Ok(result) => self.client.send(Response::new_ok(request.id, result)),
            Err(RequestError::Error(code, cause)) => {
                self.client.send(Response::new_err(request.id, code as i32, cause))
            }
            Err(RequestError::NotYet) => self.waiting.push(request),
        }
    }

    /// Ends the chosen ones of the waiting requests with an error.
    fn give_up(&mut self, code: ErrorCode, is_chosen: impl Fn(&Request) -> bool) {
        for request in self.waiting.extract_if(.., |request| is_chosen(request)) {
            let cause = "the request was overtaken".to_owned();
            self.client.send(Response::new_err(request.id, code as i32, cause));
        }
    }

    fn note(&mut self, Notification { method, params }: Notification) {
        // A notification gets no answer, not even an error.
        if self.phase == Lifecycle::Running
            && let Err(error) = self.follow(&method, params)
        {
            let params =
                json!({"type": MessageType::ERROR, "message": format!("{method}: {error}")});
            self.client.send(Notification::new(notified::LogMessage::METHOD.to_owned(), params));
        }
    }

    fn follow(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        fn read<N: notified::Notification>(params: Value) -> serde_json::Result<N::Params> {
            serde_json::from_value(params)
        }
        match method {
            notified::Initialized::METHOD => self.ask_to_watch_games(),
            notified::DidOpenTextDocument::METHOD => {
                let opened = read::<notified::DidOpenTextDocument>(params)?.text_document;
                self.set_text(opened.uri, opened.version, opened.text);
            }
            notified::DidChangeTextDocument::METHOD => {
                let changed = read::<notified::DidChangeTextDocument>(params)?;
                let (uri, version) = (changed.text_document.uri, changed.text_document.version);
                if let Some(document) = self.documents.open.get(uri.as_str()) {
                    let text = changed
                        .content_changes
                        .into_iter()
                        .fold(document.file.source.text().to_owned(), apply);
                    self.set_text(uri, version, text);
                }
            }
            notified::DidCloseTextDocument::METHOD => {
                let uri = read::<notified::DidCloseTextDocument>(params)?.text_document.uri;
                self.forget(&uri);
                self.client.send(checker::publication(uri, Vec::new(), None));
                self.check_companions();
            }
            notified::DidSaveTextDocument::METHOD | notified::DidChangeWatchedFiles::METHOD => {
                self.check_companions()
            }
            notified::Cancel::METHOD => {
                let id: RequestId = serde_json::from_value(params["id"].clone())?;
                self.give_up(ErrorCode::RequestCanceled, |request| request.id == id);
            }
            _ => {}
        }
        Ok(())
    }

    /// A game that is not open here may change, and with it what its plays come to.
    fn ask_to_watch_games(&self) {
        if self.abilities.watches_files {
            let registration = json!({
                "id": "games",
                "method": notified::DidChangeWatchedFiles::METHOD,
                "registerOptions": {"watchers": [{"globPattern": format!("**/*.{{{}}}", GAME_EXTENSIONS.join(","))}]},
            });
            let params = json!({"registrations": [registration]});
            self.client.ask(requested::RegisterCapability::METHOD, params);
        }
    }

    fn forget(&mut self, uri: &Uri) -> Option<OpenDocument> {
        self.give_up(ErrorCode::ContentModified, |it| {
            it.params["textDocument"]["uri"] == uri.as_str()
        });
        self.documents.open.remove(uri.as_str()).inspect(|document| document.check.1.cancel())
    }

    fn set_text(&mut self, uri: Uri, version: i32, text: String) {
        let review = self.forget(&uri).and_then(|document| document.review);
        let key = uri.as_str().to_owned();
        let name = uris::file_name(&uri);
        let file = OpenFile::new(Some(uri), &name, text);
        let is_game = file.kind() == FileKind::Game;
        let document = OpenDocument {
            file,
            version,
            check: Default::default(),
            game: None,
            problems: None,
            review,
        };
        self.documents.open.insert(key.clone(), document);
        self.check(&key);
        if is_game {
            self.check_companions();
        }
        self.watch_what_matters();
    }

    /// Checks again the open plays and strategies whose games have changed.
    fn check_companions(&mut self) {
        let is_stale = |it: &OpenDocument| {
            it.file.kind() != FileKind::Game && self.documents.game_of(&it.file) != it.game
        };
        let stale = self.documents.open.iter().filter(|(_, document)| is_stale(document));
        for key in stale.map(|(key, _)| key.clone()).collect::<Vec<_>>() {
            self.check(&key);
        }
        self.watch_what_matters();
    }

    fn watch_what_matters(&mut self) {
        let paths = self.documents.paths_to_watch();
        if paths != self.watched {
            self.watched = paths;
            self.watcher.look_in(Duration::ZERO);
        }
    }

    fn follow_disk(&mut self) {
        if self.watcher.take_due() && self.phase == Lifecycle::Running {
            self.watcher.watch(&self.watched.iter().map(PathBuf::as_path).collect::<Vec<_>>());
            self.check_companions();
        }
    }

    fn check(&mut self, key: &str) {
        let file = self.documents.open[key].file.clone();
        let game = (file.kind() != FileKind::Game).then(|| self.documents.game_of(&file)).flatten();
        let (Some(document), Some(uri)) = (self.documents.open.get_mut(key), file.uri.clone())
        else {
            return;
        };
        self.checks += 1;
        document.check.1.cancel();
        (document.check, document.game) = ((self.checks, Control::default()), game.clone());
        self.checker.submit(CheckJob {
            uri,
            version: document.version,
            check: document.check.clone(),
            file,
            game,
            abilities: self.abilities,
        });
    }

    fn take(&mut self, CheckResult { uri, check, review, problems }: CheckResult) {
        let Some(document) = self.documents.open.get_mut(uri.as_str()) else { return };
        document.review = review.or(document.review.take());
        if document.check.0 == check && problems.is_some() {
            document.problems = problems;
        }
        for request in std::mem::take(&mut self.waiting) {
            self.answer(request);
        }
    }
}

/// The folders that `initialize` names.
fn workspace(params: &Value) -> Vec<PathBuf> {
    let folders = params["workspaceFolders"].as_array().into_iter().flatten();
    let named = folders.map(|folder| &folder["uri"]).chain([&params["rootUri"]]);
    named.filter_map(|uri| uris::path(uri.as_str()?)).collect()
}

/// Whole texts are asked for, but a client that sends a part is understood.
fn apply(text: String, change: TextDocumentContentChangeEvent) -> String {
    let Some(range) = change.range else { return change.text };
    let source = crate::syntax::Source::new("", convert::with_line_feeds(text));
    let [start, end] = [range.start, range.end].map(|at| convert::offset(&source, at));
    [&source.text()[..start], &change.text, &source.text()[end.max(start)..]].concat()
}
