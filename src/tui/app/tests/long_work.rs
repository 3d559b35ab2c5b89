//! Keys do not wait for long work. Holding the reader's lock makes every parse as long as a test likes.

use super::*;

const GAME: &str = "(role ann)\n(<= (legal ann   go) (not terminal))\n(<= terminal (true over))\n";

#[test]
fn keys_go_on_while_a_long_text_is_formatted_and_none_is_lost() {
    let text = format!("{GAME}{}", format!("; {}\n", "-".repeat(70)).repeat(1500));
    let mut ide = Ide::new(&text, "");
    let reader = ide.in_editor().0.desk.project.reader();
    let parsing = reader.lock();
    ide.key(Key::alt('l')).keys(";;");
    assert_eq!(ide.0.desk.project.buffer().line(0), ";;(role ann)");
    drop(parsing);
    assert_eq!(ide.shows("Formatting was given up").edited(), format!(";;{text}"));

    let parsing = reader.lock();
    ide.keys("⌫⌫").key(Key::alt('l')).keys("↓");
    assert!(ide.0.held.is_empty());
    drop(parsing);
    assert!(ide.shows("Formatted").edited().contains("(legal ann go)"));
}

#[test]
fn the_outline_takes_keys_before_it_has_its_rules() {
    let mut ide = Ide::new(GAME, "");
    let reader = ide.in_editor().0.desk.project.reader();
    let parsing = reader.lock();
    ide.key(Key::ctrl('l')).keys("termi");
    let mut cells = Cells::empty(Rect::new(0, 0, 80, 24));
    ide.0.draw(&mut cells);
    assert!(text(&cells, cells.area, Rect::ZERO).contains("› termi"));
    ide.keys("\n;;");
    drop(parsing);
    assert_eq!(ide.cursor_line(), ";;(<= terminal (true over))");
}

/// A parse or a list of completions for each key would make such a paste quadratic.
#[test]
fn text_that_arrives_as_keys_needs_no_parse() {
    let facts: String = (0..3200).map(|number| format!("(number {number:05})\n")).collect();
    let mut ide = Ide::new(GAME, "");
    let reader = ide.in_editor().0.desk.project.reader();
    let parsing = reader.lock();
    ide.keys(&facts).keys("(<= termi");
    assert_eq!(ide.0.desk.project.buffer().text().to_string(), format!("{facts}(<= termi{GAME}"));
    assert!(!ide.0.panes.get::<Editor>().is_completing(), "only a frame lists completions");
    drop(parsing);
    ide.shows("Tab complete");
}

#[test]
fn keys_that_are_typed_ahead_act_on_the_lines_that_are_still_to_come() {
    let claims = Source::new("a.play", "(expect (never (true (has ann mud))))");
    for keys in [
        "pw",
        "4w",
        "5↓w",
        "k4↓w",
        "g⌫w",
        "o3↓w",
        ":terminal\n!",
        "]abob\n",
        "s↓↓\n⌫",
        ":(possibly terminal)\n\n⌫",
    ] {
        let [hasty, patient] = [false, true].map(|waits| {
            let mut ide =
                Ide::new(text_of("muddy-children"), "(step (random (muddy 1 1 0))) (step)");
            ide.keys("⌫").0.desk.request(Request::SetPlays(vec![claims.clone()]));
            for key in keys.chars() {
                if waits {
                    ide.cells(MEDIUM);
                }
                ide.keys(&key.to_string());
            }
            let cells = ide.cells(MEDIUM);
            text(&cells, cells.area, ide.0.layout.inside(Pane::Editor).unwrap_or_default())
        });
        assert_eq!(hasty, patient, "{keys}");
    }
}

#[test]
fn after_a_cancel_the_panes_start_nothing_costly() {
    let mut ide = Ide::new(text_of("muddy-children-40"), "");
    let play = Source::new("a.play", text_of("muddy-children-40.play"));
    ide.0.desk.perspective.open_play(&play, None);
    ide.key(Key::ctrl('c')).cells(MEDIUM);
    let costly = |ide: &Ide| {
        let job =
            ide.0.desk.perspective.worker.start("counting", |control| control.charge(1 << 24));
        job.wait(Duration::from_secs(60)).unwrap()
    };
    assert_eq!(costly(&ide), Err(crate::error::Error::Cancelled));
    assert_eq!(costly(ide.keys("<")), Ok(()));
}

#[test]
fn asking_for_completions_before_the_first_check_takes_no_enter() {
    let mut ide = Ide::new(GAME, "");
    ide.in_editor().0.desk.project.live = None;
    ide.key(Key::ctrl(' ')).keys("\n");
    assert_eq!(ide.0.desk.project.buffer().text().to_string(), format!("\n{GAME}"));
}
