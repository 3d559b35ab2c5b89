//! Tables in the editor.

use super::*;

const GAME: &str = "\
; gdlide: let N = 99
; gdlide: for I in 1..N: (legal ann (say {I}))
(role ann)
(<= terminal (true over)) (next over) (goal ann 100)
";

impl Ide {
    pub(super) fn edited(&mut self) -> String {
        self.cells(MEDIUM);
        self.0.desk.project.buffer().text().to_string()
    }

    pub(super) fn cursor_line(&mut self) -> String {
        self.cells(MEDIUM);
        let buffer = self.0.desk.project.buffer();
        buffer.line(buffer.line_of(buffer.cursor())).into_owned()
    }

    pub(super) fn in_editor(&mut self) -> &mut Ide {
        self.0.desk.request(Request::Jump { file: 0, offset: 0 });
        self.cells(MEDIUM);
        self
    }
}

#[test]
fn a_save_writes_the_rows_as_one_edit_and_they_fold() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("game.kif");
    std::fs::write(&path, GAME).unwrap();
    let documents = vec![Document::open(folder.path(), "game.kif", "").unwrap()];
    let mut ide = Ide::of(Start { documents, ..start("", "") });
    ide.in_editor().key(Key::ctrl('s')).shows("… 99 rows");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), ide.edited());
    assert_eq!(ide.keys("↓↓↓").cursor_line(), "; gdlide: end");
    assert!(ide.keys("↑").cursor_line().starts_with("(legal ann (say 1))"));
    ide.key(Key::alt('o')).cells(MEDIUM);
    assert!(ide.keys("↓").cursor_line().starts_with("(legal ann (say 6))"));
    assert_eq!(ide.key(Key::ctrl('z')).edited(), GAME);
}

#[test]
fn what_was_typed_among_the_rows_is_asked_about() {
    let typed = GAME.replace("99", "1").replace("(role ann)", "(role ann)\n; gdlide: end");
    let mut ide = Ide::new(&typed, "");
    ide.key(Key::f(5)).shows("Line 3 has (role ann) among the rows");
    assert!(ide.keys("k").edited().contains("(say 1))\n; gdlide: end\n(role ann)\n"));
}

#[test]
fn a_key_takes_a_class_from_three_children_to_ten() {
    let mut ide = Ide::new(text_of("muddy-children-n"), "");
    ide.keys("=").shows("N = 3").keys("1/0\n").shows("division by zero").keys("⎋=").shows("N = 3");
    ide.keys("N=10\n").shows("(role c1)").shows("Running with N = 10");
    let running = &ide.0.desk.project.running.as_ref().unwrap().analysis;
    assert!(running.sources[0].text().contains("(behind c9 c10)"));
    assert_eq!(ide.key(Key::ctrl('z')).edited(), text_of("muddy-children-n"));
}

#[test]
fn a_typed_table_becomes_a_for_and_is_renamed_there() {
    let mut ide = Ide::new(
        "(succ 1 2) (succ 2 3) (succ 3 4)\n(role ann)\n(<= (legal ann ?x) (succ ?x ?_))\n",
        "",
    );
    ide.in_editor().shows("write as a `for`").key(Key::ctrl('k'));
    assert!(ide.edited().starts_with("; gdlide: for I in 1..3: (succ {I} {I+1})\n(succ 1 2) "));
    ide.in_editor().keys("↓→→").key(Key::f(2)).shows("succ").keys("after\n");
    assert!(ide.edited().starts_with("; gdlide: for I in 1..3: (after {I} {I+1})\n(after 1 2) "));
}

#[test]
fn plays_for_another_value_of_a_parameter_raise_no_alarm() {
    let mut ide = Ide::new(text_of("muddy-children-n"), "");
    let play = Source::new("three.play", text_of("muddy-children-n.play"));
    ide.0.desk.request(Request::SetPlays(vec![play]));
    ide.shows("1 play passes").keys("=4\n").shows("the plays are for N = 3");
    ide.keys("=3\n").shows("1 play passes");
    ide.reload(&text_of("muddy-children-n").replace("Yes", "Aye")).shows("1 play fails");
}
