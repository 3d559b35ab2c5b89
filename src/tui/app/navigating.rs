//! The commands that understand the rules: jumps, renaming, problems, formatting and why.

use std::ops::Range;

use super::{App, then};
use crate::ide::{FileOffset, Target, TextEdit};
use crate::syntax::{Diagnostic, FileId, Form, Keyword, Notation, Span, show_pattern};
use crate::tui::Pane;
use crate::tui::commands::Code;
use crate::tui::dialog::Item;
use crate::tui::dialog::Kind;
use crate::tui::text::clip;
use crate::wording::counted;

const NO_NAME: &str = "Put the cursor on a name first.";
const STILL_CHECKING: &str = "The rules are still being checked.";

impl App {
    pub(super) fn code_command(&mut self, command: Code) {
        let outcome = match command {
            Code::Explain => self.explain(),
            Code::Complete => return self.complete(),
            Code::Fix => self.fix(),
            Code::Problem(forward) => self.go_to_problem(forward),
            Code::Definition => self.list_mentions(true),
            Code::References => self.list_mentions(false),
            Code::Back => self.jump_back(),
            Code::Rename => self.ask_rename(),
            Code::Outline => return self.outline(),
            Code::Partner => self.go_to_partner(),
            Code::Keywords => return self.list_keywords(),
            Code::Format(to) => self.format(to),
        };
        outcome.unwrap_or_else(|reason| self.say(reason));
    }

    pub(super) fn jump(&mut self, file: usize, offset: usize) {
        self.desk.jumps.push((self.desk.active, self.buffer().cursor(), self.buffer().revision()));
        self.place(file, offset);
    }

    fn place(&mut self, file: usize, offset: usize) {
        self.desk.active = file;
        self.buffer_mut().place_cursor(offset);
        self.set_focus(Pane::Editor);
    }

    fn jump_back(&mut self) -> Result<(), String> {
        let (file, offset, revision) = self.desk.jumps.pop().ok_or("There was no jump.")?;
        self.place(
            file,
            self.desk.project.documents[file].buffer.follow(offset..offset, revision).start,
        );
        Ok(())
    }

    fn go_to_partner(&mut self) -> Result<(), String> {
        let pair = self.buffer().excerpt().matching_parentheses();
        let [here, partner] = pair.ok_or("No parenthesis at the cursor has a partner.")?;
        self.place(self.desk.active, partner + usize::from(partner > here));
        Ok(())
    }

    fn explain(&mut self) -> Result<(), String> {
        let (project, file, cursor) =
            (&self.desk.project, self.desk.active, self.buffer().cursor());
        let running =
            project.running.as_ref().ok_or("The game does not run yet: mend it and save.")?;
        let word = self.buffer().word_at(cursor);
        let then = running
            .place(file, word.clone(), &project.documents)
            .zip(running.analysis.sources.get(file));
        if then.is_none_or(|(span, source)| {
            source.text().get(span.range()) != Some(&self.buffer().slice(word))
        }) {
            return Err("This text is not running yet: Ctrl-S saves it, F5 only runs it.".into());
        }
        let place = running.place(file, cursor..cursor, &project.documents);
        place.into_iter().for_each(|place| self.desk.stepper.explain_at(place));
        Ok(())
    }

    fn cursor(&self) -> FileOffset {
        FileOffset { file: FileId(self.desk.active as u8), offset: self.buffer().cursor() }
    }

    /// An entry of a picker that jumps to a place in the present text.
    fn item(&self, &Target { span, ref label }: &Target) -> Item {
        let file = usize::from(span.file.0);
        let note = self.desk.project.describe(file, span.start as usize);
        Item::new(&clip(label, 100), &note, then(move |app| app.jump(file, span.start as usize)))
    }

    fn list_mentions(&mut self, only_definitions: bool) -> Result<(), String> {
        let snapshot = self.desk.project.snapshot();
        let (title, found) = match only_definitions {
            true => ("Definitions of", snapshot.definitions(self.cursor())),
            false => ("References to", snapshot.references(self.cursor())),
        };
        let crate::ide::Mentions { name, asked, targets } = found.ok_or(NO_NAME)?;
        match &targets[..] {
            [] => {
                let help =
                    Keyword::named(&name).map(|k| k.forms()[0].help(self.buffer().notation()));
                return Err(help.unwrap_or(format!("No rule defines {name}.")));
            }
            [only] if only_definitions => {
                self.jump(only.span.file.0.into(), only.span.start as usize)
            }
            _ => {
                let chosen = targets.iter().position(|target| target.span == asked);
                let items = targets.iter().map(|target| self.item(target)).collect();
                self.pick(&format!("{title} {name}"), items, chosen.unwrap_or(0));
            }
        }
        Ok(())
    }

    fn outline(&mut self) {
        let outline = self.desk.project.snapshot().outline(self.buffer().notation());
        let after = outline.partition_point(|it| FileOffset::start_of(it.span) <= self.cursor());
        self.pick(
            "Outline",
            outline.iter().map(|it| self.item(it)).collect(),
            after.saturating_sub(1),
        );
    }

    fn list_keywords(&mut self) {
        let notation = self.buffer().notation();
        let item = |form: &'static Form| {
            let tell = then(move |app| app.say(form.help(notation)));
            Item::new(&show_pattern(&form.pattern(), notation), form.meaning, tell)
        };
        self.pick("Keywords", Keyword::ALL.iter().flat_map(|it| it.forms()).map(item).collect(), 0);
    }

    fn ask_rename(&mut self) -> Result<(), String> {
        let snapshot = self.desk.project.snapshot();
        let old = snapshot.name_at(self.cursor()).ok_or(NO_NAME)?.to_owned();
        self.prompt(("Rename to: ", Kind::Text), &old, move |app, new| {
            let edits = snapshot.rename(app.cursor(), new.trim())?;
            app.apply(&edits);
            app.say(format!("Renamed in {}.", counted(edits.len(), "place")));
            Ok(())
        });
        Ok(())
    }

    fn apply(&mut self, edits: &[(Span, String)]) {
        for (file, document) in (0..).zip(&mut self.desk.project.documents) {
            let own = edits.iter().filter(|(span, _)| span.file == FileId(file));
            document
                .buffer
                .apply(own.map(|(span, text)| TextEdit::new(span.range(), text)).collect());
        }
        self.show_cursor();
    }

    fn format(&mut self, to: Option<Notation>) -> Result<(), String> {
        let edit = self.desk.project.snapshot().format(self.cursor().file, to);
        let edit =
            edit.map_err(|line| format!("Not formatted: mend the syntax in line {line} first."))?;
        let is_same = edit.is_empty();
        self.buffer_mut().rewrite(edit);
        self.set_focus(Pane::Editor);
        self.say(if is_same { "Nothing to change." } else { "Formatted. Ctrl-Z takes it back." });
        Ok(())
    }

    /// Of the problems in the cursor's line, the one at the cursor, or else the gravest.
    pub(super) fn problem_at_cursor(&self) -> Option<&Diagnostic> {
        let (project, buffer) = (&self.desk.project, self.buffer());
        let live = project.live.as_ref()?;
        let place = |range| live.checked.place(self.desk.active, range, &project.documents);
        let line = place(buffer.line_range(buffer.line_of(buffer.cursor())))?;
        live.review.problem_at(line, FileOffset::start_of(place(buffer.cursor()..buffer.cursor())?))
    }

    fn chosen_problem(&self) -> Option<&Diagnostic> {
        self.desk.project.diagnostics().get(self.desk.problems.chosen)
    }

    pub(super) fn locate_chosen_problem(&self) -> Option<(usize, Range<usize>)> {
        self.desk.project.locate(self.chosen_problem()?.span)
    }

    pub(super) fn show_chosen_problem(&mut self) {
        if let Some((file, range)) = self.locate_chosen_problem() {
            self.desk.active = file;
            self.view().reveal(range.start);
        }
    }

    pub(super) fn edit_chosen_problem(&mut self) {
        if let Some((file, range)) = self.locate_chosen_problem() {
            self.jump(file, range.start);
        }
    }

    /// While there are errors, it passes over warnings.
    fn go_to_problem(&mut self, forward: bool) -> Result<(), String> {
        self.desk.project.check_now().then_some(()).ok_or(STILL_CHECKING)?;
        let live = self.desk.project.live.as_ref();
        let next = live.and_then(|live| live.review.next_problem(self.cursor(), forward));
        self.desk.problems.chosen = next.ok_or("No problems.")?;
        self.detail = Pane::Problems;
        self.edit_chosen_problem();
        Ok(())
    }

    fn fix(&mut self) -> Result<(), String> {
        self.desk.project.check_now().then_some(()).ok_or(STILL_CHECKING)?;
        let at_cursor = self.problem_at_cursor().filter(|_| self.focus == Pane::Editor);
        let is_listed = self.layout.inside(Pane::Problems).is_some();
        let problem = at_cursor.or(self.chosen_problem().filter(|_| is_listed));
        let problem = problem.ok_or("No problem in this line. F8 goes to the next.")?;
        let fix = problem.fix.clone().ok_or("This problem has no quick fix.")?;
        if let Some((first, _)) = fix.edits.first().filter(|_| at_cursor.is_none()) {
            self.desk.active = first.file.0.into();
            self.buffer_mut().place_cursor(first.start as usize);
        }
        self.apply(&fix.edits);
        self.say(format!("Done: {}", fix.title));
        Ok(())
    }
}
