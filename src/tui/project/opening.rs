//! Opens games, strategies and plays.

use std::path::Path;
use std::time::{Duration, Instant};

use super::Project;
use crate::files::disk::{self, file_name};
use crate::files::{Discarded, Draft, Opened};
use crate::ide::FileKind;
use crate::syntax::Source;
use crate::tui::Pane;
use crate::tui::component::Request;
use crate::tui::dialog::Pick;
use crate::wording::counted;
use crate::{bundled, strategy};

impl Project {
    pub fn pick_game(&mut self) {
        let folders = self.folders.clone();
        let list = move || {
            let drafts = folders.drafts.as_deref().map(Draft::abandoned).unwrap_or_default();
            let drafted: Vec<_> = drafts.into_iter().map(|(_, it)| it.file.into_owned()).collect();
            let mut here = disk::names_in(&folders.working);
            here.retain(|name| !name.ends_with('/') && disk::is_named_like_a_game(Path::new(name)));
            (drafted, here, folders.drafts.as_deref().map(Discarded::all).unwrap_or_default())
        };
        self.wait_for("Listing the games", list, |project, (drafted, here, discarded)| {
            project.offer_games(&drafted, &here, discarded)
        });
    }

    fn offer_games(&mut self, drafted: &[String], here: &[String], discarded: Vec<Discarded>) {
        let open = |label: &str, note: &str, name: &str| {
            let name = name.to_owned();
            Pick::new(label, note, Request::project(move |project| project.open_game(name.clone())))
        };
        let mut items = Vec::new();
        let name_at = |address: &str| match address {
            "" => "untitled".to_owned(),
            _ => self.folders.shorten(Path::new(address)),
        };
        for address in drafted {
            items.push(open(&name_at(address), "has unsaved edits to recover", address));
        }
        items.extend(bundled::games().iter().map(|game| open(game.name, game.summary, game.name)));
        items.push(open("New game", "Start from a commented, playable template", ""));
        let ask = Request::project(Project::ask_game);
        items.push(Pick::new("Open a file…", "A game or a DEL task, by its path", ask));
        items.extend(here.iter().map(|name| open(name, "in this folder", name)));
        for draft in discarded {
            let (name, note) = (
                name_at(&draft.file),
                format!("bring back edits that were discarded {}", ago(draft.age)),
            );
            let request = Request::project(move |project| project.bring_back(draft.clone()));
            items.push(Pick::new(&name, &note, request));
        }
        self.pick("Open a game", items, 0);
    }

    fn ask_game(&mut self) {
        self.ask_name("Open: ", "", |project, typed| {
            if typed.trim().ends_with(".play") {
                return project.open_play(&project.folders.resolve(typed.trim()));
            }
            project.open_typed(typed, 0, bundled::template(), Project::replace_game);
        });
    }

    pub(super) fn ask_strategy(&mut self) {
        self.ask_name("Strategy: ", "", |project, typed| {
            project.open_typed(typed, 1, strategy::TEMPLATE, Project::set_strategy)
        });
    }

    pub fn ask_other_game(&mut self) {
        self.ask_name("Compare with: ", "", |project, typed| {
            project.read(project.name_of(typed), "", |project, read| match read {
                Ok(other) if other.is_new => {
                    project.reject("Type the path of a game, or the name of a bundled one.")
                }
                Ok(other) => {
                    project.request(Request::Compare(Source::new(other.name, &*other.text)))
                }
                Err(error) => project.reject(error),
            })
        });
    }

    /// Without a name, a new game.
    pub(super) fn open_game(&mut self, name: String) {
        if FileKind::of(&name) == FileKind::Play {
            return self.edit_play_at(name, 0);
        }
        self.open(name, 0, bundled::template(), Project::replace_game);
    }

    /// The same once nothing is left to ask about unsaved edits.
    pub(super) fn open_in_place_of_all(&mut self, name: String) {
        self.open(name, self.documents.len(), bundled::template(), Project::replace_game);
    }

    /// What [`Opened::by_name`] takes for a typed path or bundled name.
    fn name_of(&self, typed: &str) -> String {
        self.folders.shorten(&self.folders.resolve(typed.trim()))
    }

    /// A name that cannot be opened is turned down before anything is asked about unsaved edits.
    fn open_typed(&mut self, typed: &str, file: usize, template: &'static str, take: impl Take) {
        let name = self.name_of(typed);
        self.read(name.clone(), template, move |project, read| match read {
            Err(error) => project.reject(error),
            // Saving them may change this very file, so it is read again.
            Ok(_) if project.documents[file..].iter().any(|it| it.is_unsaved()) => {
                project.open(name, file, template, take)
            }
            Ok(opened) => take(project, opened),
        });
    }

    /// In the place of the documents from `file` on, once they are saved or given up.
    pub(super) fn open(
        &mut self,
        name: String,
        file: usize,
        template: &'static str,
        take: impl Take,
    ) {
        let read = Request::project(move |project| {
            project.read(name.clone(), template, move |project, read| match read {
                Ok(opened) => take(project, opened),
                Err(error) => project.fail(error),
            })
        });
        self.when_saved(file, read);
    }

    /// Without a name, the template. A DEL task is compiled as it is read.
    fn read(
        &mut self,
        name: String,
        template: &'static str,
        finish: impl FnOnce(&mut Project, Result<Opened, String>) + 'static,
    ) {
        let folder = self.folders.working.clone();
        let read = move || match name.as_str() {
            "" => Ok(Opened::unnamed(template)),
            name => Opened::by_name(&folder, name, template)
                .map_err(|error| format!("Cannot open {name}: {}", disk::cause(&error))),
        };
        self.wait_for("Opening", read, finish);
    }

    fn replace_game(&mut self, game: Opened) {
        self.close(Request::OpenGame(game));
    }

    fn set_strategy(&mut self, strategy: Opened) {
        self.put_document(1, strategy, false);
        self.reload();
    }

    /// In the place of the documents from `file` on. Earlier checks no longer apply.
    pub(super) fn put_document(&mut self, file: usize, opened: Opened, is_play: bool) {
        self.documents.truncate(file);
        self.documents.push(opened.into());
        (self.active, self.has_play) = (file, is_play);
        (self.live, self.checking, self.check_due) = (None, None, Some(Instant::now()));
        self.running.iter_mut().for_each(|running| running.keep_documents(file));
        self.look_again();
        self.request(Request::NewDocument(file));
        self.request(Request::Focus(Pane::Editor));
        self.offer_drafts(file);
    }

    /// What a game that has just been opened needs.
    pub fn greet(&mut self) {
        if self.is_on_template() {
            self.say("A new file. Ctrl-S saves it, and Esc plays it.");
        }
        self.offer_drafts(0);
    }

    pub fn is_on_template(&self) -> bool {
        self.document().is_new() && self.buffer().text() == *bundled::template()
    }

    pub(super) fn pick_play(&mut self) {
        let origin = self.documents[0].origin.clone();
        self.wait_for("Listing the plays", move || origin.plays(), Project::offer_plays);
    }

    fn offer_plays(&mut self, plays: Vec<Source>) {
        let ask =
            |project: &mut Project| project.ask_path("Open the play: ", "", Project::open_play);
        if plays.is_empty() {
            return ask(self);
        }
        let own = plays.into_iter().map(|play| {
            let comment = play.text().lines().next().and_then(|line| line.strip_prefix([';', '%']));
            let (name, note) = (play.name.clone(), comment.unwrap_or_default().trim().to_owned());
            Pick::new(&name, &note, Request::OpenPlay(play))
        });
        let items = own.chain([Pick::new("Open a file…", "", Request::project(ask))]);
        self.pick("Open a play", items.collect(), 0);
    }

    fn open_play(&mut self, path: &Path) {
        let (name, path) = (file_name(path), path.to_owned());
        self.wait_for(
            "Opening",
            move || disk::read(&path),
            |project, read| match read {
                Ok((text, _)) => project.request(Request::OpenPlay(Source::new(name, text))),
                Err(error) => {
                    project.reject(format!("Cannot open {name}: {}", disk::cause(&error)))
                }
            },
        );
    }
}

fn ago(age: Duration) -> String {
    let minutes = age.as_secs() as usize / 60;
    match minutes {
        0 => "just now".to_owned(),
        1..120 => format!("{} ago", counted(minutes, "minute")),
        120..2880 => format!("{} ago", counted(minutes / 60, "hour")),
        _ => format!("{} ago", counted(minutes / 1440, "day")),
    }
}

/// What to do with a text that has been read.
pub(super) trait Take: Fn(&mut Project, Opened) + Copy + 'static {}

impl<F: Fn(&mut Project, Opened) + Copy + 'static> Take for F {}
