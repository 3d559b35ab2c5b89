//! Tables: their refresh before a save, another value for a parameter, and a `for` for typed rows.

use std::ops::Range;

use super::Project;
use super::asking::nothing;
use crate::ide::TextEdit;
use crate::syntax::{Diagnostic, FileId, Source};
use crate::tables::{self, ParameterValue, Replacements, Tables, TypedRows};
use crate::tui::component::Request;
use crate::tui::dialog::{Pick, Reply};
use crate::wording::counted;

/// How much of what was typed in a table a question quotes.
const MOST_QUOTED: usize = 60;

/// Why a text's rows were not refreshed.
enum Unrefreshed {
    /// The line and the start of what was typed among them.
    Typed(usize, String),
    Faulty(String),
}

fn refresh(text: &str, file: usize, typed: TypedRows) -> Result<Replacements, Unrefreshed> {
    let cause = |errors: Vec<Diagnostic>| {
        let Diagnostic { code, span, message, .. } = &errors[0];
        let (line, quoted) = (Source::new("", text).line(span.start), &text[span.range()]);
        let start = quoted[..quoted.floor_char_boundary(MOST_QUOTED)].lines().next();
        match *code {
            "stale-table" => Unrefreshed::Typed(line, start.unwrap_or_default().to_owned()),
            _ => Unrefreshed::Faulty(format!("line {line}: {message}")),
        }
    };
    Tables::read(text, FileId(file as u8)).refresh(typed).map_err(cause)
}

impl Project {
    /// Refreshes a document's rows as one step of undo, and goes on with `next`. Faulty tables stay
    /// as they are, and the check tells of them.
    pub(super) fn when_refreshed(&mut self, file: usize, typed: TypedRows, next: Request) {
        let Some(text) = self.rules().get(file).map(|it| it.buffer.text()) else {
            return self.request(next);
        };
        let work = move || refresh(&text.to_string(), file, typed);
        self.wait_for("Refreshing the tables", work, move |project, edits| match edits {
            Ok(edits) => {
                let edits = edits.into_iter().map(|(span, new)| TextEdit::new(span.range(), new));
                project.documents[file].buffer.apply(edits.collect());
                project.request(next);
            }
            Err(Unrefreshed::Faulty(_)) => project.request(next),
            Err(Unrefreshed::Typed(line, start)) => {
                project.ask_about_typed(line, &start, move |project, typed| {
                    project.when_refreshed(file, typed, next.clone())
                })
            }
        });
    }

    fn ask_about_typed(
        &mut self,
        line: usize,
        start: &str,
        retry: impl Fn(&mut Project, TypedRows) + Clone + 'static,
    ) {
        let answer = |typed| {
            let retry = retry.clone();
            Request::project(move |project| retry(project, typed))
        };
        let text = format!(
            "Line {line} has {start} among the rows of a table, but its `for` does not give that. \
            Keep all such text, below the table, or drop it?"
        );
        let answers = vec![
            Reply::harmless("Keep", answer(TypedRows::Keep)),
            Reply::grave("Drop", answer(TypedRows::Drop)),
            Reply::harmless("Cancel", nothing()),
        ];
        self.ask("Typed rows", text, answers);
    }

    /// Asks which parameter is to change, unless there is only one, and then for its value.
    pub(super) fn pick_parameter(&mut self) {
        let texts: Vec<_> = self.rules().iter().map(|it| it.buffer.text()).collect();
        let list = move || {
            let mut all = Vec::new();
            for (file, text) in texts.iter().enumerate() {
                let tables = Tables::read(&text.to_string(), FileId::GAME);
                all.extend(tables.parameters().map(|it| (file, it.0.to_owned(), it.1.to_owned())));
            }
            all
        };
        self.wait_for("Reading the tables", list, |project, all| {
            let ask = |(file, name, value): (usize, String, String)| {
                Request::project(move |project| project.ask_value(file, name.clone(), &value))
            };
            match &all[..] {
                [] => project
                    .say("This game has no parameter. A comment `gdlide: let N = 3` makes one."),
                [only] => project.request(ask(only.clone())),
                _ => {
                    let pick =
                        |it: &(usize, String, String)| Pick::new(&it.1, &it.2, ask(it.clone()));
                    project.pick("Change a parameter", all.iter().map(pick).collect(), 0)
                }
            }
        });
    }

    fn ask_value(&mut self, file: usize, name: String, value: &str) {
        self.ask_text(format!("{name} = "), value, move |project, typed| {
            let repeated =
                typed.split_once('=').filter(|(named, _)| named.trim().eq_ignore_ascii_case(&name));
            match format!("{name}={}", repeated.map_or(typed, |(_, value)| value)).parse() {
                Ok(value) => project.set_parameter(file, value, TypedRows::Refuse),
                Err(cause) => project.reject(format!("Not changed: {cause}.")),
            }
        });
    }

    fn set_parameter(&mut self, file: usize, value: ParameterValue, typed: TypedRows) {
        let (text, values) = (self.documents[file].buffer.text(), [value.clone()]);
        let work = move || {
            let old = text.to_string();
            let set = tables::replaced(&old, &Tables::read(&old, FileId::GAME).set(&values));
            let new = tables::replaced(&set, &refresh(&set, file, typed)?);
            Ok(TextEdit::between(&old, &new))
        };
        self.wait_for("Refreshing the tables", work, move |project, edit| match edit {
            Ok(edit) => {
                project.documents[file].buffer.rewrite(edit);
                project.documents[file].commit();
                project.reload();
                let ParameterValue { name, value } = value;
                project.say(format!("Running with {name} = {value}. It is not saved yet."));
            }
            Err(Unrefreshed::Faulty(cause)) => project.reject(format!("Not changed: {cause}.")),
            Err(Unrefreshed::Typed(line, start)) => {
                project.ask_about_typed(line, &start, move |project, typed| {
                    project.set_parameter(file, value.clone(), typed)
                })
            }
        });
    }

    /// The bytes of each table's rows in the document in front, with how many there are in words.
    pub fn generated_rows(&self) -> Vec<(Range<usize>, String)> {
        let Some(live) = &self.live else { return Vec::new() };
        let tables = live.checked.analysis.tables().get(self.active).into_iter();
        let placed =
            |fold: tables::Fold| Some((self.locate(fold.span)?.1, counted(fold.rows, "row")));
        tables.flat_map(Tables::folds).filter_map(placed).collect()
    }
}
