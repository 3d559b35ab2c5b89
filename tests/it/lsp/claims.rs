//! Claims in the `expect` lines of a play.

use super::*;

#[test]
fn a_broken_claim_comes_with_its_counterexample_after_the_faults_that_need_no_search() {
    let mut editor = Editor::new();
    editor.save("g.kif", GAME);
    let at = editor.open("g.play", "(expect (ne‸ver terminal))\n(expect terminal)");
    assert_eq!(editor.codes("g.play"), json!(["failed-expect"]));
    let problems = editor.problems("g.play");
    let message = problems[0]["message"].as_str().unwrap();
    assert!(problems.len() == 2 && message.ends_with("(step)\n(expect terminal)"), "{message}");
    assert!(editor.ask("textDocument/hover", at).to_string().contains("(never ?formula)"));
}
