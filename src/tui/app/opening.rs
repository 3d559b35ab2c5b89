//! Opens games, strategies and plays, and offers the edits that an earlier run left unsaved.

use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use super::saving::nothing;
use super::{App, Desk, then};
use crate::bundled;
use crate::syntax::Source;
use crate::tui::Pane;
use crate::tui::dialog::Item;
use crate::tui::dialog::Kind;
use crate::tui::project::{Contents, Document, Draft, NEW_STRATEGY, OnDisk, disk, file_name};

/// The files that the picker lists; a game with any other extension opens by its path.
const GAME_EXTENSIONS: [&str; 4] = [".kif", ".gdl", ".hrf", ".infix"];
/// The first frame waits this long for the check, so that it shows the focus where it will be.
const FIRST_LOAD: Duration = Duration::from_millis(50);

impl App {
    pub(super) fn pick_game(&mut self) {
        let open = |label: &str, note: &str, name: &str| {
            let name = name.to_owned();
            Item::new(label, note, then(move |app| app.open_game(name.clone())))
        };
        let mut items = Vec::new();
        for (_, draft) in self.abandoned_drafts() {
            let name = if draft.file.is_empty() {
                "untitled".into()
            } else {
                self.shorten(Path::new(&*draft.file))
            };
            items.push(open(&name, "has unsaved edits to recover", &draft.file));
        }
        items.extend(bundled::games().iter().map(|game| open(game.name, game.summary, game.name)));
        items.push(open("New game", "Start from a commented, playable template", ""));
        items.push(Item::new(
            "Open a file…",
            "A game or a DEL task, by its path",
            then(App::ask_game),
        ));
        let mut here = disk::names_in(&self.folders.working);
        here.retain(|name| GAME_EXTENSIONS.iter().any(|extension| name.ends_with(extension)));
        items.extend(here.iter().map(|name| open(name, "in this folder", name)));
        self.pick("Open a game", items, 0);
    }

    fn ask_game(&mut self) {
        self.prompt(("Open: ", Kind::Path), "", |app, typed| {
            let name = app.name_of(typed);
            if name.ends_with(".play") {
                return app.open_play(&app.resolve(typed));
            }
            app.read(&name, bundled::template())?;
            app.open_game(name);
            Ok(())
        });
    }

    /// What [`Document::open`] takes for a typed path or bundled name.
    fn name_of(&self, typed: &str) -> String {
        self.shorten(&self.resolve(typed.trim()))
    }

    /// Without a name, the template.
    fn read(&self, name: &str, template: &str) -> Result<Document, String> {
        if name.is_empty() {
            return Ok(Document::unnamed(template));
        }
        let opened = Document::open(&self.folders.working, name, template);
        opened.map_err(|error| format!("Cannot open {name}: {}", disk::cause(&error)))
    }

    pub(super) fn open_game(&mut self, name: String) {
        self.when_saved(
            0,
            then(move |app| match app.read(&name, bundled::template()) {
                Ok(document) => {
                    app.desk.project.close();
                    app.desk = Desk::new(vec![document], &app.options, &app.folders, &app.wake);
                    (app.detail, app.zoomed) = (Pane::Why, false);
                    app.set_focus(Pane::Editor);
                    app.greet();
                }
                Err(error) => app.fail(error),
            }),
        );
    }

    /// What a game that has just been opened needs.
    pub(super) fn greet(&mut self) {
        self.refresh_plays();
        if self.is_on_template() {
            self.say("A new file. Ctrl-S saves it, and Esc plays it.");
        }
        self.take_load(FIRST_LOAD);
        self.offer_draft(0);
    }

    pub(super) fn is_on_template(&self) -> bool {
        self.document().is_new() && self.buffer().text() == *bundled::template()
    }

    fn abandoned_drafts(&self) -> Vec<(Draft, Contents<'static>)> {
        self.folders.drafts.as_deref().map(Draft::abandoned).unwrap_or_default()
    }

    /// Asks about each document from `first` on that has a draft.
    fn offer_draft(&mut self, first: usize) {
        let documents = &self.desk.project.documents;
        let mut others = 0;
        let mut own = Vec::new();
        for (draft, contents) in self.abandoned_drafts() {
            match documents.iter().position(|document| document.origin.address() == contents.file) {
                Some(file) if documents[file].buffer.text() == *contents.text => draft.remove(),
                Some(file) => own.extend((file >= first).then_some((file, draft, contents))),
                None => others += 1,
            }
        }
        let Some((file, draft, contents)) = own.into_iter().min_by_key(|found| found.0) else {
            if others > 0 && first == 0 {
                self.say("Unsaved edits to another file were kept. Ctrl-O lists them.");
            }
            return;
        };
        let base =
            contents.base.as_deref().map_or(OnDisk::Nothing, |text| OnDisk::Text(text.into()));
        let since =
            if base == documents[file].on_disk { "" } else { " It has changed on disk since." };
        let text = format!(
            "{} had unsaved edits when gdlide last ended. Recover them?{since}",
            documents[file].name
        );
        let (draft, next) = (Rc::new(draft), move |app: &mut App| app.offer_draft(file + 1));
        let discarded = draft.clone();
        let recover = move |app: &mut App| {
            app.desk.active = file;
            app.desk.is_fresh = false;
            app.buffer_mut().set_text(&contents.text);
            // A change since the draft is now found like any other under unsaved edits.
            app.desk.project.documents[file].on_disk = base.clone();
            app.desk.project.watcher.look_in(Duration::ZERO);
            app.set_focus(Pane::Editor);
            if app.desk.project.write_drafts().is_ok() {
                draft.remove();
            }
            app.say("Recovered. Ctrl-S saves, Ctrl-Z shows the file as it is.");
            next(app);
        };
        let discard = move |app: &mut App| {
            discarded.remove();
            next(app);
        };
        self.ask(
            "Unsaved edits",
            text,
            vec![("Recover", then(recover)), ("Discard", then(discard)), ("Later", nothing())],
        );
    }

    pub(super) fn ask_strategy(&mut self) {
        self.prompt(("Strategy: ", Kind::Path), "", |app, typed| {
            let name = app.name_of(typed);
            app.read(&name, NEW_STRATEGY)?;
            app.when_saved(
                1,
                then(move |app| match app.read(&name, NEW_STRATEGY) {
                    Ok(strategy) => app.set_strategy(strategy),
                    Err(error) => app.fail(error),
                }),
            );
            Ok(())
        });
    }

    fn set_strategy(&mut self, strategy: Document) {
        let desk = &mut self.desk;
        desk.project.set_strategy(strategy);
        desk.jumps.retain(|(file, ..)| *file == 0);
        (desk.active, desk.views[1]) = (1, Default::default());
        self.set_focus(Pane::Editor);
        self.refresh_plays();
        self.offer_draft(1);
    }

    pub(super) fn pick_play(&mut self) {
        let own = self.desk.project.documents[0].origin.plays().into_iter().map(|play| {
            let comment = play.text().lines().next().and_then(|line| line.strip_prefix([';', '%']));
            let (name, note) = (play.name.clone(), comment.unwrap_or_default().trim().to_owned());
            Item::new(&name, &note, then(move |app| app.show_play(play.clone())))
        });
        let ask = |app: &mut App| app.prompt_path("Open the play: ", "", App::open_play);
        let mut items: Vec<Item> = own.collect();
        if items.is_empty() {
            return ask(self);
        }
        items.push(Item::new("Open a file…", "", then(ask)));
        self.pick("Open a play", items, 0);
    }

    fn open_play(&mut self, path: &Path) -> Result<(), String> {
        let name = file_name(path);
        let (text, _) = disk::read(path)
            .map_err(|error| format!("Cannot open {name}: {}", disk::cause(&error)))?;
        self.show_play(Source::new(name, text));
        Ok(())
    }

    pub(super) fn show_play(&mut self, play: Source) {
        self.desk.stepper.open_play(play);
        self.set_focus(Pane::Moves);
    }

    pub(super) fn ask_other_game(&mut self) {
        self.prompt(("Compare with: ", Kind::Path), "", |app, typed| {
            let other = app.read(&app.name_of(typed), "")?;
            if other.is_new() {
                return Err("Type the path of a game, or the name of a bundled one.".into());
            }
            app.desk.explorers.diff_with(Source::new(&other.name, other.buffer.text().to_string()));
            Ok(())
        });
    }
}
