//! The commands that understand the rules: jumps, renaming, problems, formatting and why.

use std::ops::Range;

use super::prompt::Kind;
use super::{App, Then, then};
use crate::editor::symbols::{self, Mention};
use crate::editor::{Edit, KEYWORDS, Keyword, nesting, show_pattern};
use crate::explore::counted;
use crate::syntax::{self, Diagnostic, FileId, Notation, Rule, Span};
use crate::tui::Pane;
use crate::tui::commands::Code;
use crate::tui::dialog::Item;
use crate::tui::text::clip;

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
        let buffer = self.buffer();
        let pair = nesting::matching(buffer.text(), buffer.cursor(), self.document().notation());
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
            source.text().get(span.range()) != Some(&self.buffer().text()[word])
        }) {
            return Err("This text is not running yet: Ctrl-S saves it, F5 only runs it.".into());
        }
        let place = running.place(file, cursor..cursor, &project.documents);
        place.into_iter().for_each(|place| self.desk.stepper.explain_at(place));
        Ok(())
    }

    fn mention<'a>(&self, rules: &'a [Rule]) -> Result<Mention<'a>, String> {
        let file = FileId(self.desk.active as u8);
        Ok(symbols::mention_at(rules, file, self.buffer().cursor()).ok_or(NO_NAME)?)
    }

    /// An entry of a picker that jumps to a place in the present text.
    fn item(&self, label: &str, span: Span) -> Item<Then> {
        let file = usize::from(span.file.0);
        let note = self.desk.project.describe(file, span.start as usize);
        Item::new(&clip(label, 100), &note, then(move |app| app.jump(file, span.start as usize)))
    }

    fn list_mentions(&mut self, only_definitions: bool) -> Result<(), String> {
        let rules = self.desk.project.written_rules();
        let mention = self.mention(&rules)?;
        let name = &self.buffer().text()[mention.expr.name_span.range()];
        let (title, found) = match only_definitions {
            true => (format!("Definitions of {name}"), symbols::definitions(&rules, mention)),
            false => (format!("References to {name}"), symbols::references(&rules, mention)),
        };
        let spans: Vec<_> = found.iter().map(|found| found.expr.name_span).collect();
        match spans[..] {
            [] => {
                let help = Keyword::named(name).next().map(|k| k.help(self.document().notation()));
                return Err(help.unwrap_or(format!("No rule defines {name}.")));
            }
            [only] if only_definitions => self.jump(only.file.0.into(), only.start as usize),
            _ => {
                let item = |&span: &Span| {
                    let buffer = &self.desk.project.documents[usize::from(span.file.0)].buffer;
                    self.item(buffer.line(buffer.line_of(span.start as usize)).trim(), span)
                };
                let chosen = spans.iter().position(|&span| span == mention.expr.name_span);
                self.pick(&title, spans.iter().map(item).collect(), chosen.unwrap_or(0));
            }
        }
        Ok(())
    }

    fn outline(&mut self) {
        let (rules, notation) = (self.desk.project.written_rules(), self.document().notation());
        let outline = symbols::outline(&rules);
        let cursor = (self.desk.active as u8, self.buffer().cursor() as u32);
        let after =
            outline.partition_point(|(rule, _)| (rule.span.file.0, rule.span.start) <= cursor);
        let item = |&(rule, count): &(&Rule, usize)| {
            let more = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
            self.item(&(syntax::show(&rule.head, notation) + &more), rule.span)
        };
        self.pick("Outline", outline.iter().map(item).collect(), after.saturating_sub(1));
    }

    fn list_keywords(&mut self) {
        let notation = self.document().notation();
        let item = |keyword: &'static Keyword| {
            let tell = then(move |app| app.say(keyword.help(notation)));
            Item::new(&show_pattern(&keyword.pattern(), notation), keyword.meaning, tell)
        };
        self.pick("Keywords", KEYWORDS.iter().map(item).collect(), 0);
    }

    fn ask_rename(&mut self) -> Result<(), String> {
        let rules = self.desk.project.written_rules();
        let old = self.buffer().text()[self.mention(&rules)?.expr.name_span.range()].to_owned();
        self.prompt(("Rename to: ", Kind::Text), &old, move |app, new| {
            let spans = symbols::rename(
                &rules,
                app.mention(&rules)?,
                new.trim(),
                app.document().notation(),
            )?;
            let edit = |span: &Span| (span.file.0.into(), span.range(), new.trim().to_owned());
            app.apply(spans.iter().map(edit).collect());
            app.say(format!("Renamed in {}.", counted(spans.len() as u64, "place")));
            Ok(())
        });
        Ok(())
    }

    /// Each replacement names its document.
    fn apply(&mut self, edits: Vec<(usize, Range<usize>, String)>) {
        for (file, document) in self.desk.project.documents.iter_mut().enumerate() {
            let own = edits.iter().filter(|edit| edit.0 == file);
            document
                .buffer
                .apply(own.map(|(_, range, text)| Edit::new(range.clone(), text)).collect());
        }
        self.show_cursor();
    }

    fn format(&mut self, to: Option<Notation>) -> Result<(), String> {
        let text = syntax::format(self.buffer().text(), to).map_err(|errors| {
            let line =
                errors.first().map_or(0, |error| self.buffer().line_of(error.span.start as usize));
            format!("Not formatted: mend the syntax in line {} first.", line + 1)
        })?;
        let is_same = text == **self.buffer().text();
        self.buffer_mut().set_text(&text);
        self.set_focus(Pane::Editor);
        self.say(if is_same { "Nothing to change." } else { "Formatted. Ctrl-Z takes it back." });
        Ok(())
    }

    /// Of the problems in the cursor's line, the one at the cursor, or else the gravest.
    pub(super) fn problem_at_cursor(&self) -> Option<&Diagnostic> {
        let (project, buffer) = (&self.desk.project, self.buffer());
        let line = buffer.line_range(buffer.line_of(buffer.cursor()));
        let near = project.problems_in(self.desk.active, line);
        let is_at = |range: &Range<usize>| (range.start..=range.end).contains(&buffer.cursor());
        near.min_by_key(|(problem, range)| (!is_at(range), problem.severity, range.len()))
            .map(|found| found.0)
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
        let listed = self.desk.project.diagnostics();
        let gravest = listed.first().ok_or("No problems.")?.severity;
        let count = listed.partition_point(|problem| problem.severity == gravest);
        let here = (self.desk.active as u8, self.buffer().cursor() as u32);
        let start = |problem: &Diagnostic| (problem.span.file.0, problem.span.start);
        self.desk.problems.chosen = match forward {
            true => listed[..count].iter().position(|problem| start(problem) > here).unwrap_or(0),
            false => listed[..count]
                .iter()
                .rposition(|problem| start(problem) < here)
                .unwrap_or(count - 1),
        };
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
        self.apply(
            fix.edits
                .into_iter()
                .map(|(span, text)| (span.file.0.into(), span.range(), text))
                .collect(),
        );
        self.say(format!("Done: {}", fix.title));
        Ok(())
    }
}
