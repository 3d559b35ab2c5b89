//! Seeded damage to games, through everything that reads them. `FUZZ_SEEDS=FROM..TO` runs more.

use std::ops::Range;

use fastrand::Rng;

use super::{CLEAN, analyse, apply};
use crate::syntax::{self, Expr, FileId, Name, Notation, Parsed, Reader};

const PIECES: &[&str] = &[
    "(",
    ")",
    "(",
    ")",
    " ",
    "\n",
    "\n",
    "\t",
    "<=",
    "(<= ",
    "?",
    "?x",
    "?S",
    "X",
    "_",
    "_y",
    ";",
    ",",
    ".",
    ":-",
    "&",
    "|",
    "~",
    "\\+",
    "\\=",
    "=",
    "not ",
    "(not ",
    "(or ",
    "(and ",
    "or",
    "and",
    "(knows ",
    "knows(",
    "(distinct ",
    "true",
    "(does ",
    "role",
    "(init ",
    "next",
    "legal",
    "goal",
    "base",
    "(input ",
    "terminal",
    "()",
    "%",
    "/*",
    "*/",
    "'",
    "''",
    "\"",
    "\\",
    "'Yes'",
    "++",
    "-1",
    "1.5",
    "é",
    "İ",
    "ß",
    "語",
    "\u{a0}",
    "\u{301}",
    "\u{1b}",
    "\u{202e}",
    "\u{2028}",
    "; gdlide: allow ",
    "% gdlide: allow-file x",
    "; note\n",
    "% note\n",
    "/* note */",
];

fn seeds(usual: u64) -> Range<u64> {
    let Ok(range) = std::env::var("FUZZ_SEEDS") else { return 0..usual };
    let (from, to) = range.split_once("..").expect("FUZZ_SEEDS is FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}

/// Runs `test` once per seed, and shows the text that it left behind if it fails.
fn for_seeds(usual: u64, test: impl Fn(&mut Rng, &mut String)) {
    for seed in seeds(usual) {
        let mut text = String::new();
        let run = std::panic::AssertUnwindSafe(|| test(&mut Rng::with_seed(seed), &mut text));
        assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed} failed on:\n{text}");
    }
}

fn sample(rng: &mut Rng) -> String {
    let text = format!(
        "{CLEAN}; More\n(<= (goal ?r 0)\n    (role ?r)  ; any\n    (or (not (shows Yes))\n        \
        (knows (and (true over) (distinct ?r d+1)))))\n(base over) (input ann wait)\n"
    );
    match rng.u8(..4) {
        0 | 1 => text,
        2 => syntax::format(&text, Some(Notation::Infix)).unwrap(),
        _ => syntax::format(&text, Some(Notation::Infix)).unwrap().replace('.', ""),
    }
}

fn damage(text: &mut String, rng: &mut Rng) {
    let stretch = |rng: &mut Rng, longest: usize| {
        let start = text.floor_char_boundary(rng.usize(..=text.len()));
        start..text.floor_char_boundary(start + rng.usize(..=longest))
    };
    let words: Vec<_> = text.split(|c: char| !c.is_alphanumeric() && c != '?').collect();
    let (word, other) = (words[rng.usize(..words.len())], words[rng.usize(..words.len())]);
    let start = word.as_ptr().addr() - text.as_ptr().addr();
    let piece = PIECES[rng.usize(..PIECES.len())];
    let (range, new) = match rng.u8(..6) {
        0 => (stretch(rng, 12), ""),
        1 => (stretch(rng, 0), &text[stretch(rng, 60)]),
        2 => (start..start + word.len(), other),
        3 => (start..start + word.len(), piece),
        _ => (stretch(rng, 1), piece),
    };
    text.replace_range(range, &String::from(new));
}

/// Whatever the text, nothing panics, and nothing that a terminal would obey is shown.
fn load(text: &str) {
    let analysis = analyse(text);
    let found = analysis.review();
    assert!(analysis.has_errors() || analysis.rules.iter().all(|rule| !rule.broken));
    let shown = syntax::render(&found, &analysis.sources, false);
    assert_eq!(syntax::printable(&shown), shown);
    for diagnostic in &found {
        assert!(text.get(diagnostic.span.range()).is_some());
        diagnostic.fix.iter().for_each(|fix| assert_ne!(apply(text, fix), text));
    }
    let tokens = syntax::highlight(text, analysis.notation, 0..text.len());
    assert!(tokens.iter().all(|(range, _)| text.get(range.clone()).is_some()));
    assert!(tokens.is_sorted_by(|one, next| one.0.end <= next.0.start));
    let last_line = text.lines().last().unwrap_or_default();
    if let Err(error) = syntax::parse_formula(last_line, analysis.notation) {
        assert!(last_line.get(error.span.range()).is_some());
    }
}

/// The rules, with variables numbered in order of appearance.
fn meaning(parsed: &Parsed) -> Vec<Vec<Expr>> {
    let numbered = |rule: &syntax::Rule| {
        let names: Vec<_> = rule.parts().flat_map(Expr::variables).map(|it| it.name).collect();
        let number = |name: Name| names.iter().position(|&other| other == name);
        let rename = |name| Some(Expr::variable(&number(name)?.to_string()));
        rule.parts().map(|part| part.substitute(&rename)).collect()
    };
    parsed.rules.iter().map(numbered).collect()
}

#[test]
fn damaged_games_load_and_format_without_change_of_meaning() {
    for_seeds(150, |rng, text| {
        *text = sample(rng);
        (0..rng.usize(1..4).pow(2)).for_each(|_| damage(text, rng));
        load(text);
        let before = syntax::parse(text, FileId::GAME);
        for to in [Notation::Prefix, Notation::Infix] {
            let Ok(formatted) = syntax::format(text, Some(to)) else {
                return assert!(!before.diagnostics.is_empty());
            };
            let after = syntax::parse(&formatted, FileId::GAME);
            assert_eq!(after.diagnostics, [], "{formatted}");
            assert_eq!(meaning(&after), meaning(&before), "{formatted}");
            assert!(after.comments.len() >= before.comments.len(), "{formatted}");
            assert_eq!(syntax::format(&formatted, None), Ok(formatted));
        }
    });
}

#[test]
fn parsing_after_edits_equals_parsing_afresh() {
    let everything = |parsed: Parsed| {
        let mut places = Vec::new();
        for part in parsed.rules.iter().flat_map(syntax::Rule::parts) {
            part.walk(&mut |expr| places.push((expr.span, expr.name_span)));
        }
        format!("{parsed:?} {places:?}")
    };
    for_seeds(12, |rng, text| {
        let sample = sample(rng);
        *text = (0..12).map(|n| sample.replace("side", &format!("side{n}"))).collect();
        let mut reader = Reader::default();
        for _ in 0..8 {
            let fresh = syntax::parse(text, FileId::GAME);
            assert_eq!(everything(reader.parse(text)), everything(fresh));
            damage(text, rng);
        }
    });
}

#[test]
fn arbitrary_bytes_load_and_save_unchanged() {
    for_seeds(300, |rng, text| {
        let starts: [&[u8]; 6] =
            [b"", b"(role a)", b"role(a).\r", b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];
        let mut bytes = starts[rng.usize(..starts.len())].to_vec();
        let noise = rng.u8(..);
        for _ in 0..rng.usize(..60) {
            match rng.u8(..) {
                chance if chance < noise => bytes.push(rng.u8(..)),
                240.. => bytes.push(b'\r'),
                _ => bytes.extend(PIECES[rng.usize(..PIECES.len())].bytes()),
            }
        }
        if let Ok((decoded, encoding)) = syntax::decode(&bytes) {
            *text = decoded;
            assert_eq!(syntax::encode(text, &encoding).unwrap(), bytes);
            load(text);
        }
    });
}
