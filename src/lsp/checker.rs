//! Checks documents away from the main thread, and publishes what it finds.
//!
//! Replaying a play can take long, so plays have a thread of their own and never hold up a game.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};

use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString};
use lsp_types::{PublishDiagnosticsParams, Uri};
use parking_lot::Mutex;

use super::abilities::Abilities;
use super::convert;
use super::open_file::OpenFile;
use super::server::{ServerEvent, spawn};
use super::transport::Client;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::files::relatives::{GAME_MARK, named_game};
use crate::game::{Game, Options};
use crate::ide::{self, FileKind, Review, Snapshot};
use crate::syntax::{self, Diagnostic, FileId, Reader, Source, Span};
use crate::timeline::Play;

pub struct CheckJob {
    pub uri: Uri,
    pub version: i32,
    pub check: (u64, Control),
    pub file: OpenFile,
    /// The game of a play or a strategy, if it has one.
    pub game: Option<OpenFile>,
    pub abilities: Abilities,
}

/// What a job has found so far.
pub struct CheckResult {
    pub uri: Uri,
    pub check: u64,
    pub review: Option<Arc<Review>>,
    /// Those in the document's own text, once all are known.
    pub problems: Option<Arc<[Diagnostic]>>,
}

pub struct Checker {
    rules: Sender<CheckJob>,
    plays: Sender<CheckJob>,
}

impl Checker {
    pub fn new(client: &Client, events: &Sender<ServerEvent>) -> std::io::Result<Checker> {
        let start = || {
            let (sender, jobs) = mpsc::channel::<CheckJob>();
            let worker = CheckWorker {
                client: client.clone(),
                events: events.clone(),
                reader: Arc::default(),
            };
            spawn(move || jobs.iter().for_each(|job| worker.run(&job))).map(|()| sender)
        };
        Ok(Checker { rules: start()?, plays: start()? })
    }

    pub fn submit(&self, job: CheckJob) {
        let queue = if job.file.kind() == FileKind::Play { &self.plays } else { &self.rules };
        let _ = queue.send(job);
    }
}

struct CheckWorker {
    client: Client,
    events: Sender<ServerEvent>,
    reader: Arc<Mutex<Reader>>,
}

impl CheckWorker {
    fn run(&self, job: &CheckJob) {
        let unchecked =
            |cause: String| vec![note("not-checked", &job.file, format!("not checked: {cause}"))];
        let problems = match catch_unwind(AssertUnwindSafe(|| self.problems(job))) {
            Ok(Ok(problems)) => problems,
            Ok(Err(Error::Cancelled)) => return,
            Ok(Err(error)) => unchecked(error.to_string()),
            Err(_) => unchecked("gdlide has failed on this text, which is a bug".to_owned()),
        };
        self.publish(job, problems);
    }

    fn publish(&self, job: &CheckJob, mut problems: Vec<Diagnostic>) {
        // Only the rules of a game, with those of its strategy, have been reviewed for this.
        if job.file.kind() != FileKind::Game {
            let warning = job.file.source.lone_return_warning(id_of(&job.file));
            let is_new = |new: &Diagnostic| problems.iter().all(|old| old.code != new.code);
            problems.extend(warning.filter(is_new));
        }
        let show = |problem| diagnostic(problem, &job.file, job.game.as_ref(), job.abilities);
        let shown = problems.iter().map(show).collect();
        // The server learns first, since the client may ask for a fix as soon as it sees a problem.
        self.tell(job, None, Some(problems.into()));
        let published = publication(job.uri.clone(), shown, Some(job.version));
        self.client.send_unless_cancelled(published, &job.check.1);
    }

    fn tell(
        &self,
        job: &CheckJob,
        review: Option<Arc<Review>>,
        problems: Option<Arc<[Diagnostic]>>,
    ) {
        let checked = CheckResult { uri: job.uri.clone(), check: job.check.0, review, problems };
        let _ = self.events.send(ServerEvent::Checked(checked));
    }

    fn problems(&self, job: &CheckJob) -> Result<Vec<Diagnostic>> {
        let (control, own) = (&job.check.1, &job.file.source);
        control.check()?;
        let text = |file: &OpenFile| Source::clone(&file.source);
        let kind = job.file.kind();
        let snapshot = match (kind, &job.game) {
            (FileKind::Game, _) => Snapshot::new(text(&job.file), None),
            (FileKind::Strategy, Some(game)) => Snapshot::new(text(game), Some(text(&job.file))),
            (FileKind::Play, Some(game)) => Snapshot::new(text(game), None),
            (_, None) => Snapshot::new(Source::new("", ""), None),
        };
        let analysis = Arc::new(snapshot.read_by(self.reader.clone()).analyse());
        control.check()?;
        let review = Arc::new(Review::of(analysis.clone()));
        self.tell(job, Some(review.clone()), None);
        if kind == FileKind::Game {
            return Ok(review.problems().to_vec());
        }
        let mut found = match kind {
            FileKind::Play => Play::parse(own).err().unwrap_or_default(),
            _ if job.game.is_none() => syntax::parse(own.text(), FileId::STRATEGY).diagnostics,
            _ => review
                .problems()
                .iter()
                .filter(|it| it.span.file == FileId::STRATEGY)
                .cloned()
                .collect(),
        };
        let is_of_game =
            |problem: &&Diagnostic| problem.is_error() && problem.span.file == FileId::GAME;
        match (&job.game, review.problems().iter().find(is_of_game)) {
            // A view of an old version has no folder to look in.
            (None, _) if job.file.path().is_none() => {}
            (None, _) => {
                let sign = ide::comment_sign(syntax::notation(own.text()));
                let message = match named_game(own.text()) {
                    Some(name) => format!(
                        "its game is not found: its comment names {name}, which cannot be read"
                    ),
                    None => format!(
                        "its game is not found; name it in a comment, as in `{sign} {GAME_MARK}my-game.kif`"
                    ),
                };
                found.push(note("no-game", &job.file, message));
            }
            (Some(game), Some(error)) => {
                let (name, line) = (&game.source.name, game.source.line(error.span.start));
                let message = format!("{name} has an error in line {line}: {}", error.message);
                found.push(note("not-checked", &job.file, message));
            }
            (Some(_), None) if kind == FileKind::Play && found.is_empty() => {
                let game = Game::new(analysis, Options::default(), control)?;
                return ide::play_problems(own, &game, control, |early| self.publish(job, early));
            }
            (Some(_), None) => {}
        }
        Ok(found)
    }
}

/// A warning about a file as a whole, on its first line.
fn note(code: &'static str, file: &OpenFile, message: String) -> Diagnostic {
    let length = file.source.text().lines().next().map_or(0, str::len);
    Diagnostic::warning(code, Span::new(id_of(file), 0..length), message)
}

fn id_of(file: &OpenFile) -> FileId {
    if file.kind() == FileKind::Strategy { FileId::STRATEGY } else { FileId::GAME }
}

pub fn publication(
    uri: Uri,
    shown: Vec<lsp_types::Diagnostic>,
    version: Option<i32>,
) -> Notification {
    let params = PublishDiagnosticsParams::new(uri, shown, version);
    Notification::new(PublishDiagnostics::METHOD.to_owned(), params)
}

/// `problem` is in `file`. Any related place in another file is in `game`.
pub fn diagnostic(
    problem: &Diagnostic,
    file: &OpenFile,
    game: Option<&OpenFile>,
    abilities: Abilities,
) -> lsp_types::Diagnostic {
    let related = problem.related.iter().filter_map(|(span, label)| {
        let holder = if span.file == problem.span.file { file } else { game? };
        Some(DiagnosticRelatedInformation {
            location: holder.location(*span)?,
            message: label.clone(),
        })
    });
    lsp_types::Diagnostic {
        range: convert::range(&file.source, problem.span.range()),
        severity: Some(if problem.is_error() {
            DiagnosticSeverity::ERROR
        } else {
            DiagnosticSeverity::WARNING
        }),
        code: Some(NumberOrString::String(problem.code.to_owned())),
        source: Some("gdlide".to_owned()),
        message: problem.message.clone(),
        related_information: Some(related.collect::<Vec<_>>())
            .filter(|related| abilities.shows_related_places && !related.is_empty()),
        ..Default::default()
    }
}
