//! The commands that understand the rules: definitions, references, renaming and formatting.
//! Each parses the whole text, and so runs on a worker.

use crate::ide::{FileOffset, Mentions, Target, TextEdit};
use crate::syntax::{Form, Keyword, Notation, show_pattern};
use crate::tui::Pane;
use crate::tui::component::Request;
use crate::tui::dialog::{Pick, Picker};
use crate::tui::project::Project;
use crate::tui::text::clip;

/// Formatting a longer text takes more than a frame or two, so no key waits for it.
const MOST_AWAITED_BYTES: usize = 100_000;
const NO_NAME: &str = "Put the cursor on a name first.";

fn jump_to(Target { span, .. }: &Target) -> Request {
    Request::Jump { file: span.file.0.into(), offset: span.start as usize }
}

/// Places in the present text to jump to.
fn picks(targets: &[Target], project: &Project) -> Vec<Pick> {
    let item = |target: &Target| {
        let note = project.describe(target.span.file.0.into(), target.span.start as usize);
        Pick::new(&clip(&target.label, 100), &note, jump_to(target))
    };
    targets.iter().map(item).collect()
}

pub fn list_mentions(only_definitions: bool, project: &mut Project) {
    let (texts, cursor) = (project.versions(), project.cursor());
    let find = move || match only_definitions {
        true => texts.snapshot().definitions(cursor),
        false => texts.snapshot().references(cursor),
    };
    project.wait_for("Searching", find, move |project, found| {
        let Some(Mentions { name, asked, targets }) = found else { return project.say(NO_NAME) };
        match &targets[..] {
            [] => {
                let notation = project.buffer().notation();
                let help = Keyword::named(&name).map(|keyword| keyword.forms()[0].help(notation));
                project.say(help.unwrap_or(format!("No rule defines {name}.")));
            }
            [only] if only_definitions => project.request(jump_to(only)),
            _ => {
                let title = if only_definitions { "Definitions of" } else { "References to" };
                let chosen = targets.iter().position(|target| target.span == asked);
                project.pick(
                    &format!("{title} {name}"),
                    picks(&targets, project),
                    chosen.unwrap_or(0),
                );
            }
        }
    });
}

pub fn outline(project: &mut Project) {
    let (texts, notation) = (project.versions(), project.buffer().notation());
    let job = project.start(move || texts.snapshot().outline(notation));
    project.request(Request::open(Picker::awaiting("Outline", job, |outline, project| {
        let after = outline.partition_point(|it| FileOffset::start_of(it.span) <= project.cursor());
        (picks(&outline, project), after.saturating_sub(1))
    })));
}

pub fn list_keywords(project: &mut Project) {
    let notation = project.buffer().notation();
    let item = |form: &'static Form| {
        let tell = Request::Message(form.help(notation));
        Pick::new(&show_pattern(&form.pattern(), notation), form.meaning, tell)
    };
    project.pick("Keywords", Keyword::ALL.iter().flat_map(|it| it.forms()).map(item).collect(), 0);
}

pub fn ask_rename(project: &mut Project) {
    let (texts, cursor) = (project.versions(), project.cursor());
    let find = move || texts.snapshot().name_at(cursor).map(str::to_owned);
    project.wait_for("Searching", find, |project, old| match old {
        Some(old) => project.ask_text("Rename to: ", &old, Project::rename),
        None => project.say(NO_NAME),
    });
}

pub fn format(to: Option<Notation>, project: &mut Project) {
    let (texts, file) = (project.versions(), project.cursor().file);
    let format = move || texts.snapshot().format(file, to);
    let finish = |project: &mut Project, edit: Result<TextEdit, usize>| match edit {
        Ok(edit) => {
            let is_same = edit.is_empty();
            project.buffer_mut().rewrite(edit);

            project.say(if is_same {
                "Nothing to change."
            } else {
                "Formatted. Ctrl-Z takes it back."
            });
        }
        Err(line) => project.say(format!("Not formatted: mend line {line} first.")),
    };
    project.request(Request::Focus(Pane::Editor));
    match project.buffer().end() <= MOST_AWAITED_BYTES {
        true => project.wait_for("Formatting", format, finish),
        false => project.work_aside("Formatting", format, finish),
    }
}
