//! Clients differ in what they can do, and in how they count lines.

use serde_json::{Value, json};

use super::{Editor, GAME, each, edited};

const SLIP: &str = "(<= (legal ann rest) (‸raod home park))\n";

#[test]
fn no_edit_is_sent_past_a_lone_carriage_return() {
    let mut editor = Editor::new();
    let text = format!("; note\r\n{GAME}(road  park home)\n{SLIP}").replace('\n', "\r\n");
    let at = editor.open("g.kif", &text);
    let problems = editor.problems("g.kif");
    assert_eq!(
        each(&json!(problems), "/code"),
        json!(["lone-carriage-return", "undefined-relation"])
    );
    assert_eq!(problems[0]["range"]["start"], json!({"line": 0, "character": 6}));
    assert_eq!(
        editor.call("textDocument/formatting", at.clone())["error"]["message"],
        "not formatted: remove the carriage return at the end of line 1 of g.kif first"
    );
    assert_eq!(editor.ask("textDocument/codeAction", at.clone()), json!([]));
    assert_eq!(editor.ask("textDocument/completion", at)["items"], json!([]));

    // Before it, all clients agree.
    let text = format!("{SLIP}{GAME}; one\r; two\n");
    let at = editor.open("g.kif", &text);
    assert_eq!(each(&editor.ask("textDocument/codeAction", at), "/title"), json!(["Write `road`"]));
}

#[test]
fn a_renaming_is_refused_whole_if_one_file_would_be_misread() {
    let mut editor = Editor::new();
    let plays: [(&[u8], _); 2] = [
        (b"; one\r; two\n(step (ann (walk park)))", "line 1 of g.play"),
        (b"(expect (not caf\xe9)) (step (ann (walk park)))", "open g.play first"),
    ];
    for (play, cause) in plays {
        std::fs::write(editor.folder.path().join("g.play"), play).unwrap();
        let refusal = editor.rename_walk("g.kif")["error"]["message"].take();
        assert!(refusal.as_str().unwrap().contains(cause), "{refusal}");
    }
    editor.open("g.play", "; one\r; two\n(step (ann (walk park)))");
    assert_eq!(editor.codes("g.play"), json!(["lone-carriage-return"]));
}

#[test]
fn a_client_that_declares_nothing_gets_only_the_plainest_answers() {
    let (mut editor, offered) = Editor::able(json!({}));
    assert_eq!(offered["renameProvider"], true);
    assert_eq!(offered["codeActionProvider"], false);
    let at = editor.open("g.kif", &format!("{GAME}{SLIP}(role ann)"));
    let problems = editor.problems("g.kif");
    assert_eq!(each(&json!(problems), "/code"), json!(["undefined-relation", "duplicate-role"]));
    assert_eq!(problems[1].get("relatedInformation"), None);
    assert_eq!(editor.ask("textDocument/codeAction", at), json!([]));
    let at = editor.open("g.kif", &GAME.replace("(road ?", "(ro‸ad ?"));
    assert_eq!(
        editor.ask("textDocument/hover", at)["contents"],
        json!({"kind": "plaintext", "value": "(road home park)"})
    );
}

#[test]
fn a_client_without_action_literals_gets_its_fixes_as_commands() {
    let (mut editor, offered) = Editor::able(json!({"workspace": {"applyEdit": true}}));
    let marked = format!("{GAME}{SLIP}");
    let at = editor.open("[g].kif", &marked);
    let command = editor.ask("textDocument/codeAction", at)[0].take();
    assert_eq!(offered["executeCommandProvider"]["commands"], json!([command["command"]]));
    assert_eq!(editor.ask("workspace/executeCommand", command.clone()), Value::Null);
    let request = editor.receive(|message| message["method"] == "workspace/applyEdit");
    let edits = &request["params"]["edit"]["changes"][editor.uri("[g].kif")];
    assert_eq!(edited(&marked.replace('‸', ""), edits), marked.replace("‸raod", "road"));

    editor.change("[g].kif", GAME);
    let refusal = editor.call("workspace/executeCommand", command);
    assert_eq!(refusal["error"]["message"], "not fixed: the text has changed since");
}

#[test]
fn backticks_in_a_quoted_line_do_not_close_the_fence() {
    let mut editor = Editor::new();
    let at = editor.open("g.kif", "(q) ; ```\n(<= p (‸q))");
    assert_eq!(editor.ask("textDocument/hover", at)["contents"]["value"], "````\n(q) ; ```\n````");
}
