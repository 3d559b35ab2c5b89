//! Tables in the language server.

use super::*;

#[test]
fn rows_are_refreshed_folded_and_explained() {
    let mut editor = Editor::new();
    let text =
        format!("{GAME}; gdlide: let N = 6*5\n; gdlide: for I in 1..N: (road home p{{I}})\n");
    let mut at = editor.open("walk.kif", &text.replace("..N", "..‸N"));
    assert_eq!(editor.codes("walk.kif"), json!(["stale-table"]));
    let hover = editor.ask("textDocument/hover", at.clone());
    assert_eq!(hover["contents"]["value"], "```\nN = 30\n```");
    at["reason"] = 1.into();
    let fresh = edited(&text, &editor.ask("textDocument/willSaveWaitUntil", at.clone()));
    assert!(fresh.ends_with("(road home p30)\n; gdlide: end\n"), "{fresh}");
    assert_eq!(edited(&text, &editor.ask("textDocument/formatting", at.clone())), fresh);
    let fixes = editor.ask("textDocument/codeAction", at.clone());
    assert_eq!(edited(&text, &fixes[0]["edit"]["changes"][editor.uri("walk.kif")]), fresh);

    editor.change("walk.kif", &fresh);
    let folds = editor.ask("textDocument/foldingRange", at);
    assert_eq!([each(&folds, "/startLine"), each(&folds, "/endLine")], [json!([9]), json!([13])]);
}

#[test]
fn a_typed_table_is_offered_a_for() {
    let mut editor = Editor::new();
    let at = editor.open(
        "walk.kif",
        "(role ann)\n(succ 1 2) ‸(succ 2 3)\n(succ 3 4) (<= terminal (succ 1 2))",
    );
    let titles = each(&editor.ask("textDocument/codeAction", at), "/title");
    assert_eq!(titles, json!(["Write the table as `for I in 1..3: (succ {I} {I+1})`"]));
}
