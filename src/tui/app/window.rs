//! The focus, the palette, the help and the theme.

use super::App;
use crate::files::disk;
use crate::tui::commands::{self, Chapter, Command, Window};
use crate::tui::component::Request;
use crate::tui::dialog::{Help, Pick, Picker};
use crate::tui::project::Project;
use crate::tui::{KeyBinding, Pane, manual};

impl App {
    pub(super) fn window_command(&mut self, command: Window) {
        match command {
            Window::Help => self.desk.request(Request::open(Help::default())),
            Window::Palette => self.pick_command(),
            Window::Leave if self.is_busy_in_view() => {
                self.panes.cancel(self.desk.focus, &mut self.desk)
            }
            Window::Leave if self.desk.focus == Pane::Moves => self.zoomed = false,
            Window::Leave => {
                self.zoomed = false;
                self.set_focus(Pane::Moves);
            }
            Window::Cancel if self.is_busy() => self.panes.cancel(self.desk.focus, &mut self.desk),
            Window::Cancel => self.say("Nothing is running. Ctrl-Q quits."),
            Window::Focus(pane) => self.set_focus(pane),
            Window::NextPane => self.cycle_focus(Pane::ALL.into_iter()),
            Window::PreviousPane => self.cycle_focus(Pane::ALL.into_iter().rev()),
            Window::Zoom => self.zoomed = !self.zoomed,
            Window::Theme => self.pick_theme(),
        }
    }

    /// Esc must not cancel work of which the screen has said nothing.
    fn is_busy_in_view(&self) -> bool {
        let (focus, view) = (self.desk.focus, &self.desk.perspective);
        self.panes[focus].is_busy() || (focus != Pane::Editor && view.noticeable_work().is_some())
    }

    /// The focus moves at once, and the panes hear of it.
    pub(super) fn set_focus(&mut self, pane: Pane) {
        self.move_focus(pane);
        self.desk.request(Request::Focus(pane));
    }

    pub(super) fn move_focus(&mut self, pane: Pane) {
        self.desk.focus = pane;
        if pane.is_detail() {
            self.detail = pane;
        }
    }

    /// Whether the pane has a tab.
    pub(super) fn is_offered(&self, pane: Pane) -> bool {
        pane == self.desk.focus
            || pane == self.detail
            || pane == Pane::Why
            || self.panes[pane].has_content(&self.desk)
    }

    /// It passes over the editor, where the next Tab would change the text.
    fn cycle_focus(&mut self, order: impl Iterator<Item = Pane> + Clone) {
        let mut after = order.cycle().skip_while(|&pane| pane != self.desk.focus).skip(1);
        let next = after.find(|&pane| pane != Pane::Editor && self.is_offered(pane));
        self.set_focus(next.unwrap_or(Pane::Moves));
    }

    /// It lists the commands of the main uses and a row for each other group, and searches all.
    fn pick_command(&mut self) {
        let picks = |(group, entries): &Chapter| -> Vec<Pick> {
            let entries = entries.iter().filter(|it| it.action != Command::Window(Window::Palette));
            let pick = |entry: &KeyBinding<Command>| {
                let note = format!("{:<14} {group}", manual::keys(entry).join("  "));
                Pick::new(entry.title, &note, Request::Run(entry.action))
            };
            entries.map(pick).collect()
        };
        let group = |chapter: &'static Chapter| {
            let open = move |project: &mut Project| project.pick(chapter.0, picks(chapter), 0);
            Pick::new(&format!("{}…", chapter.0), "", Request::project(open))
        };
        let (main, others) = commands::SECTIONS.split_at(commands::MAIN_USES.len());
        let summary = main.iter().flat_map(picks).chain(others.iter().map(group)).collect();
        let all = commands::SECTIONS.iter().flat_map(picks).collect();
        self.desk.request(Request::open(Picker::summed_up("Commands", summary, all)));
    }

    fn pick_theme(&mut self) {
        let names = self.themes.names();
        let named = names.iter().map(|name| Pick::new(name, "", Request::Theme(name.clone())));
        let from_file = Request::project(|project| {
            project.ask_path("Theme: ", "", |project, path| {
                project.request(Request::Theme(path.to_string_lossy().into_owned()));
            });
        });
        let items = named.chain([Pick::new("From a .tmTheme file…", "", from_file)]);
        self.desk.project.pick("Themes", items.collect(), 0);
    }

    pub(super) fn set_theme(&mut self, name: &str) {
        match self.themes.load(name) {
            Ok(theme) => self.theme = theme,
            Err(error) if self.themes.names().iter().any(|it| it == name) => {
                return self.fail(error);
            }
            Err(error) => return self.desk.request(Request::Reject(error)),
        }
        if let Err(error) = self.themes.remember(name) {
            self.fail(format!("Cannot remember the theme: {}.", disk::cause(&error)));
        }
    }
}
