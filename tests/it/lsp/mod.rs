//! The language server, over real pipes. In these texts `‸` stands for the cursor.

mod claims;
mod clients;
mod files;
mod tables;

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

const PATIENCE: Duration = Duration::from_secs(60);

const GAME: &str = "\
(role ann)
(init (at home))
(road home park)
(<= (legal ann (walk ?to)) (true (at ?from)) (road ?from ?to))
(<= (next (at ?to)) (does ann (walk ?to)))
(<= terminal (true (at park)))
(goal ann 100)
";

struct Editor {
    server: Child,
    incoming: Receiver<Value>,
    /// Messages that were passed over in the search for another.
    unread: VecDeque<Value>,
    folder: tempfile::TempDir,
    /// What a path follows in a URI.
    scheme: &'static str,
    /// The last request's id, or the last text's version.
    count: i64,
}

fn read_message(input: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        input.read_line(&mut header).ok().filter(|&count| count > 0)?;
    }
    let length = header.strip_prefix("Content-Length:").unwrap().trim().parse().unwrap();
    Some(serde_json::from_reader(input.take(length)).unwrap())
}

impl Editor {
    fn uninitialized() -> Editor {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gdlide"));
        let mut server =
            command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, incoming) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it))
        });
        Editor {
            server,
            incoming,
            unread: VecDeque::new(),
            folder: tempfile::tempdir().unwrap(),
            scheme: "file://",
            count: 0,
        }
    }

    /// One that can do all but watch files, as Neovim on Linux.
    fn new() -> Editor {
        let able = json!({
            "completion": {"completionItem": {"snippetSupport": true}},
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "rename": {"prepareSupport": true},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}},
        });
        Editor::able(json!({"textDocument": able})).0
    }

    /// With what the server says that it can do.
    fn able(capabilities: Value) -> (Editor, Value) {
        let mut editor = Editor::uninitialized();
        let root = editor.uri("");
        let mut answer =
            editor.ask("initialize", json!({"capabilities": capabilities, "rootUri": root}));
        editor.tell("initialized", json!({}));
        (editor, answer["capabilities"].take())
    }

    fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    fn send(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(at) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(at).unwrap();
            }
            let message = self.incoming.recv_timeout(PATIENCE);
            self.unread.push_back(message.unwrap_or_else(|_| panic!("only {:?}", self.unread)));
        }
    }

    /// The whole response.
    fn call(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        let id = self.count;
        self.send(
            &json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string(),
        );
        self.receive(|message| message["id"] == id)
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        let response = self.call(method, params);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    fn uri(&self, name: &str) -> String {
        format!("{}{}/{}", self.scheme, self.folder.path().display(), name.replace(' ', "%20"))
    }

    fn save(&self, name: &str, text: &str) {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    /// Gives the parameters of a request at the cursor.
    fn open(&mut self, name: &str, marked: &str) -> Value {
        let (uri, text) = (self.uri(name), marked.replace('‸', ""));
        self.count += 1;
        let document =
            json!({"uri": uri, "languageId": "gdl", "version": self.count, "text": text});
        self.tell("textDocument/didOpen", json!({"textDocument": document}));
        let before = marked.split('‸').next().unwrap();
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let at = json!({"line": before.matches('\n').count(), "character": column});
        json!({
            "textDocument": {"uri": uri},
            "position": at,
            "range": {"start": at, "end": at},
            "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1},
            "options": {"tabSize": 4, "insertSpaces": true},
        })
    }

    fn change(&mut self, name: &str, text: &str) {
        self.count += 1;
        let document = json!({"uri": self.uri(name), "version": self.count});
        self.tell(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"text": text}]}),
        );
    }

    /// The next publication for a file.
    fn published(&mut self, name: &str) -> Value {
        let uri = self.uri(name);
        self.receive(|message| message["params"]["uri"] == uri)["params"].take()
    }

    fn problems(&mut self, name: &str) -> Vec<Value> {
        serde_json::from_value(self.published(name)["diagnostics"].take()).unwrap()
    }

    fn codes(&mut self, name: &str) -> Value {
        each(&self.published(name)["diagnostics"], "/code")
    }

    /// Opens the game, and gives the response to renaming its move.
    fn rename_walk(&mut self, game: &str) -> Value {
        let mut at = self.open(game, &GAME.replacen("walk", "wa‸lk", 1));
        at["newName"] = "go".into();
        self.call("textDocument/rename", at)
    }

    /// The files that such a renaming changes.
    fn renamed_files(&mut self, game: &str) -> Vec<String> {
        let response = self.rename_walk(game);
        let changes =
            response["result"]["changes"].as_object().unwrap_or_else(|| panic!("{response}"));
        let mut names: Vec<_> = changes.keys().map(|uri| uri.replace(&self.uri(""), "")).collect();
        names.sort();
        names
    }

    fn status(mut self) -> Option<i32> {
        assert!(self.incoming.iter().all(|message| message.get("error").is_none()));
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

/// The text as a client would have it after the edits.
fn edited(text: &str, edits: &Value) -> String {
    let mut units: Vec<u16> = text.encode_utf16().collect();
    let offset = |at: &Value| {
        let before = text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
        before.flat_map(str::encode_utf16).count() + at["character"].as_u64().unwrap() as usize
    };
    for edit in edits.as_array().unwrap().iter().rev() {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        units.splice(range, edit["newText"].as_str().unwrap().encode_utf16());
    }
    String::from_utf16(&units).unwrap()
}

fn each(list: &Value, pointer: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item.pointer(pointer).unwrap().clone()).collect()
}

#[test]
fn a_problem_and_its_fix_are_placed_right_after_emoji_and_with_crlf() {
    let mut editor = Editor::new();
    let rule = "(<= (legal ann 🎲🎲) (‸raod home park))\n";
    let marked = format!("; 😀\n{GAME}{rule}").replace('\n', "\r\n");
    let at = editor.open("walk.kif", &marked);
    let [problem] = &editor.problems("walk.kif")[..] else { panic!() };
    assert_eq!((&problem["code"], &problem["severity"]), (&json!("undefined-relation"), &json!(2)));
    assert_eq!(problem["range"]["start"], json!({"line": 8, "character": 21}));

    let fixes = editor.ask("textDocument/codeAction", at);
    assert_eq!(each(&fixes, "/title"), json!(["Write `road`"]));
    let fixed =
        edited(&marked.replace('‸', ""), &fixes[0]["edit"]["changes"][editor.uri("walk.kif")]);
    assert_eq!(fixed, marked.replace("‸raod", "road"));
    editor.change("walk.kif", &fixed);
    assert_eq!(editor.problems("walk.kif"), [Value::Null; 0]);
}

#[test]
fn a_fix_that_is_asked_for_at_once_is_that_of_the_new_text_and_keeps_its_line_ends() {
    let mut editor = Editor::new();
    let marked = "role(a).\r\nlegal(a, go).\r\nterminal :- ‸not true(at(X)).\r\n";
    let at = editor.open("walk.gdl", marked);
    let fixes = editor.ask("textDocument/codeAction", at);
    let fixed =
        edited(&marked.replace('‸', ""), &fixes[0]["edit"]["changes"][editor.uri("walk.gdl")]);
    assert!(
        fixed.ends_with("some_at :- true(at(X)).\r\nterminal :- not some_at.\r\n"),
        "{fixed:?}"
    );
}

#[test]
fn a_burst_of_keys_is_not_checked_key_by_key() {
    let mut editor = Editor::new();
    let table: String = (0..5000).map(|n| format!("(road p{n} p{})\n", n + 1)).collect();
    editor.open("walk.kif", GAME);
    for key in 0..100 {
        editor.change("walk.kif", &format!("{GAME}{table}(spare{key})"));
    }
    let mut versions = Vec::new();
    while versions.last() != Some(&editor.count) {
        versions.push(editor.published("walk.kif")["version"].as_i64().unwrap());
    }
    assert!(versions.is_sorted() && versions.len() < 50, "{versions:?}");
}

#[test]
fn completion_fills_in_arguments_and_leaves_the_parentheses_that_are_there() {
    let mut editor = Editor::new();
    let marked = format!("{GAME}(<= near (ro‸))");
    let at = editor.open("walk.kif", &marked);
    let items = editor.ask("textDocument/completion", at)["items"].take();
    assert_eq!(each(&items, "/filterText"), json!(["role", "road"]));
    let text = edited(&marked.replace('‸', ""), &json!([items[1]["textEdit"]]));
    assert!(text.ends_with("(<= near (road ${1:?from} ${2:?to}))"), "{text}");

    for (line, expected) in [
        ("(‸", json!(["step", "expect"])),
        ("(step (‸", json!(["ann"])),
        ("(step (ann (‸", json!(["walk"])),
    ] {
        let at = editor.open("walk.play", line);
        assert_eq!(
            each(&editor.ask("textDocument/completion", at)["items"], "/filterText"),
            expected
        );
    }
}

#[test]
fn hover_symbols_formatting_and_tokens() {
    let mut editor = Editor::new();
    let mut hover = |marked: &str| {
        let at = editor.open("walk.kif", marked);
        editor.ask("textDocument/hover", at)["contents"]["value"].take()
    };
    assert!(hover("(le‸gal a b)").as_str().unwrap().contains("may make this move"));
    assert_eq!(hover(&GAME.replace("(road ?", "(ro‸ad ?")), "```\n(road home park)\n```");
    assert_eq!(hover("(p) ; le‸gal"), Value::Null);

    let text = "/* 😀\r\né */ role(  ann ).\r\nterminal :- p(X, 1).\r\n";
    let at = editor.open("walk.gdl", text);
    let symbols = editor.ask("textDocument/documentSymbol", at.clone());
    assert_eq!(each(&symbols, "/name"), json!(["role(ann)", "terminal"]));
    let formatted = edited(text, &editor.ask("textDocument/formatting", at.clone()));
    assert_eq!(formatted, "/* 😀\r\né */\r\nrole(ann).\r\nterminal :- p(X, 1).\r\n");
    let (keyword, function, variable, constant, number, operator, comment) = (0, 1, 2, 3, 4, 5, 6);
    let tokens = [
        [0, 0, 5, comment, 0],
        [1, 0, 4, comment, 0],
        [0, 5, 4, keyword, 0],
        [0, 7, 3, constant, 0],
        [1, 0, 8, keyword, 0],
        [0, 9, 2, operator, 0],
        [0, 3, 1, function, 0],
        [0, 2, 1, variable, 0],
        [0, 3, 1, number, 0],
    ];
    assert_eq!(editor.ask("textDocument/semanticTokens/full", at)["data"], json!(tokens.concat()));

    let broken = editor.open("walk.kif", "(role a)\n(role b");
    let refusal = editor.call("textDocument/formatting", broken);
    assert_eq!(refusal["error"]["message"], "not formatted: mend line 2 first");
}

#[test]
fn a_move_is_found_and_renamed_in_the_game_its_strategies_and_its_plays() {
    let mut editor = Editor::new();
    let play = "step(ann(walk(park))).\r\nexpect(not(legal(ann, walk(home)))).\r\n";
    editor.save("a walk.kif", GAME);
    editor.save("a walk.long.play", play);
    editor.save("a walk-fast.strategy", "(ep_legal ann (walk park))");
    editor.save("other.kif", GAME);
    editor.save("other.play", "(step (ann (walk park)))");
    let mut at = editor.open("a walk.play", "(step (ann (wa‸lk park)))");
    let files = ["a walk.kif", "a walk.play", "a walk-fast.strategy", "a walk.long.play"]
        .map(|it| editor.uri(it));

    let definitions = editor.ask("textDocument/definition", at.clone());
    assert_eq!(definitions[0]["uri"], files[0]);
    assert_eq!(definitions[0]["range"]["start"], json!({"line": 3, "character": 16}));
    let references = editor.ask("textDocument/references", at.clone());
    assert_eq!(each(&references, "/uri"), json!([0, 0, 1, 2, 3, 3].map(|it| &files[it])));

    assert_eq!(editor.ask("textDocument/prepareRename", at.clone())["end"]["character"], 16);
    at["newName"] = "Go-to".into();
    let changes = editor.ask("textDocument/rename", at.clone())["changes"].take();
    assert_eq!(changes.as_object().unwrap().len(), files.len());
    assert_eq!(edited(GAME, &changes[&files[0]]), GAME.replace("walk", "Go-to"));
    assert_eq!(edited(play, &changes[&files[3]]), play.replace("walk", "'Go-to'"));
    at["newName"] = "at".into();
    let refusal = editor.call("textDocument/rename", at);
    assert!(refusal["error"]["message"].as_str().unwrap().contains("in use already"));
}

#[test]
fn a_play_shows_its_why_nots_and_follows_the_unsaved_game() {
    let mut editor = Editor::new();
    editor.save("walk.kif", GAME);
    editor.open("walk.play", "(expect terminal)\n(step (ann (walk home)))");
    let problems = editor.problems("walk.play");
    assert_eq!(each(&json!(problems), "/code"), json!(["failed-expect", "illegal-move"]));
    let [expected, moved] = [0, 1].map(|at| problems[at]["message"].as_str().unwrap());
    assert!(expected.contains("(true (at park))") && moved.contains("(road home home)"), "{moved}");

    editor.open("walk.kif", &format!("{GAME}(road home home)"));
    assert_eq!(
        each(&editor.published("walk.play")["diagnostics"], "/code"),
        json!(["failed-expect"])
    );
    editor.change("walk.kif", &format!("{GAME}(road home"));
    let message = editor.problems("walk.play")[0]["message"].take();
    assert_eq!(message, "walk.kif has an error in line 8: this rule lacks a `)`");
    editor.tell("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("walk.kif")}}));
    assert_eq!(editor.problems("walk.play"), problems);
}

#[test]
fn a_misspelt_move_in_a_play_has_a_fix() {
    let mut editor = Editor::new();
    editor.save("walk.kif", GAME);
    let at = editor.open("walk.play", "(step (ann (walk ‸prak)))");
    assert_eq!(each(&editor.ask("textDocument/codeAction", at), "/title"), json!(["Write `park`"]));
}

#[test]
fn a_strategy_is_checked_with_its_game_wherever_that_is() {
    let mut editor = Editor::new();
    let mut codes = |name, text| {
        editor.open(name, text);
        each(&editor.published(name)["diagnostics"], "/code")
    };
    assert_eq!(codes("plan.strategy", "(ep_legal candidate stay)"), json!(["no-game"]));
    let named = "; gdlide: game monty-hall\n(<= (ep_legal candidate stay) (wnis))";
    assert_eq!(codes("named.strategy", named), json!(["strategy-unguarded", "undefined-relation"]));
    assert_eq!(codes("monty-hall-own.strategy", "(init x)"), json!(["strategy-keyword-head"]));
}

#[test]
fn bad_messages_get_the_errors_of_the_protocol_and_the_server_lives_on() {
    let mut editor = Editor::uninitialized();
    let code = |response: Value| response["error"]["code"].as_i64().unwrap();
    assert_eq!(code(editor.call("textDocument/hover", json!({}))), -32002);
    editor.ask("initialize", json!({"capabilities": {}}));
    for (body, expected) in
        [("{oops", -32700), ("[1]", -32600), (r#"{"id": [], "method": "shutdown"}"#, -32600)]
    {
        editor.send(body);
        assert_eq!(
            code(editor.receive(|it| it.get("id") == Some(&Value::Null))),
            expected,
            "{body}"
        );
    }
    for bytes in [&b"Content-Length: many\r\n\r\n{}"[..], b"Content-Length: 2\r\n\r\n\xff\xfe"] {
        editor.write(bytes);
        assert_eq!(code(editor.receive(|it| it.get("id") == Some(&Value::Null))), -32700);
    }
    assert_eq!(code(editor.call("textDocument/dance", json!({}))), -32601);
    assert_eq!(code(editor.call("textDocument/hover", json!({"position": 3}))), -32602);
    editor.tell("textDocument/didOpen", json!(7));
    editor.tell("$/unheard", json!({}));
    let mut at = editor.open("walk.kif", GAME);
    at["position"] = json!({"line": 4000, "character": 4000});
    assert_eq!(editor.ask("textDocument/definition", at.clone()), Value::Null);
    assert_eq!(editor.ask("shutdown", Value::Null), Value::Null);
    assert_eq!(code(editor.call("textDocument/hover", at)), -32600);
    editor.tell("exit", Value::Null);
    assert_eq!(editor.status(), Some(0));
}

#[test]
fn the_server_ends_with_its_client() {
    let mut editor = Editor::new();
    editor.write(b"Content-Length: 99999999999999\r\n\r\n{");
    editor.server.stdin.take();
    assert_eq!(editor.status(), Some(0));
    let mut editor = Editor::new();
    editor.tell("exit", Value::Null);
    assert_eq!(editor.status(), Some(1));
}
