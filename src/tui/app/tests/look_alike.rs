//! Two plays that look alike to a role give it the same screens, cell for cell, whatever keys are
//! pressed. `GDLIDE_SEEDS=0..300 cargo test --lib look_alike` tries more.

use fastrand::Rng;

use super::*;
use crate::control::Control;
use crate::game::tests::generate::{self, Features};
use crate::game::tests::{ShowOnFailure, seeds};
use crate::game::{Game, Position, Representation, Role};
use crate::timeline::Play;
use crate::tui::actions::Action;
use crate::tui::commands;
use crate::tui::panes::explore::ExploreAction;

const KEYS: usize = 25;
const BUNDLED: [&str; 3] = ["monty-hall", "hanabi", "high-card"];

/// Two different plays that look alike to a role, and after which it has a choice.
fn twins(game: &Game, random: &mut Rng) -> Option<(Role, [Position; 2])> {
    let control = Control::default();
    (0..40).find_map(|_| {
        let (mut at, role) =
            (game.start(&control).ok()?, random.choice(Vec::from_iter(game.players()))?);
        at.play_on(random.usize(1..8), &control, |at| Ok(at.random_moves(random))).ok()?;
        let class = at.histories(role, &control).ok()?;
        let other = class.get(&(random.u64(..) % class.count())).moves;
        let other = at.switch_to(&other, &control).ok()?;
        let is_fit =
            other.history() != at.history() && at.legal(role).len() > 1 && !other.is_terminal();
        is_fit.then_some((role, [at, other]))
    })
}

/// All that the role has observed of the real play, while the curtain is down.
fn observed(ide: &Ide, role: Role) -> Option<Vec<Vec<String>>> {
    // An attempt at a move that turns out to be illegal is observed too.
    let is_refused = ide.0.message.as_ref().is_some_and(|it| it.text.contains("could not know"));
    let view = &ide.0.desk.perspective;
    let end = view.peek().filter(|_| view.is_seated() && !is_refused)?;
    let step = |at: &Position| {
        let (moves, percepts) = at.observed_by(role);
        let over = at.is_terminal().to_string();
        moves.iter().chain(percepts).map(|&it| end.game().show(it)).chain([over]).collect()
    };
    Some(end.past().map(step).collect())
}

/// Any key of the running game but the one that lifts the curtain, or a formula to ask or watch.
fn press(ides: &mut [Ide; 2], formulas: &[String], random: &mut Rng) -> String {
    let bound = commands::entries().filter(|entry| match entry.action {
        Command::Step(action) => action != Action::Seat,
        // Ten times as far takes ten times as long.
        Command::Explore(action) => action != ExploreAction::Further,
        Command::Window(_) => {
            entry.keys.iter().any(|it| it.typed().is_some() || it.code == KeyCode::Tab)
        }
        _ => false,
    });
    let keys: Vec<Key> = match random.u8(..11) {
        0 => spelt(&format!(
            "2:{}\n{}",
            random.choice(formulas).unwrap(),
            random.choice(["w", "+"]).unwrap()
        ))
        .map(Key::plain)
        .collect(),
        1 => spelt(&format!("e{}", "↓".repeat(random.usize(..30))))
            .map(Key::plain)
            .chain([Key::ctrl('e')])
            .collect(),
        2 | 3 => vec![Key::char(random.choice(['2', '3', '4', '5']).unwrap()), Key::char('w')],
        4 | 5 => spelt(random.choice(["↓", "→", "↑", "←"]).unwrap()).map(Key::plain).collect(),
        6 => {
            let keys = ["s", "v", "m", "D", "dmonty-hall\n", "s\n", "v\n"];
            spelt(random.choice(keys).unwrap()).map(Key::plain).collect()
        }
        _ => vec![random.choice(Vec::from_iter(bound)).unwrap().keys[0]],
    };
    for ide in ides {
        // Letters would be text in the editor, a prompt or a dialog.
        let app = &ide.0;
        if app.desk.focus == Pane::Editor
            || app.dialog.is_some()
            || app.panes[app.desk.focus].is_typing()
        {
            ide.keys("⎋");
        }
        let (last, leading) = keys.split_last().unwrap();
        leading.iter().for_each(|&key| _ = ide.key(key));
        // A line can be asked about only once it is there, and when that is depends on the machine.
        if *last == Key::char('w') && !leading.is_empty() {
            ide.cells(SMALL);
        }
        ide.key(*last);
    }
    keys.iter().map(|key| format!("{key} ")).collect()
}

/// How far the editor has scrolled depends on the frames that were drawn while work was under way,
/// so it is scrolled anew.
fn settled(ide: &mut Ide, size: (u16, u16)) -> Cells {
    let mut cells = ide.cells(size);
    for offset in [0, ide.0.desk.project.buffer().cursor()] {
        ide.0.desk.request(Request::Reveal { file: 0, offset });
        ide.0.poll();
        cells.reset();
        ide.0.draw(&mut cells);
    }
    cells
}

/// Returns how many screens were compared.
fn compare(seed: u64, strategy: Option<&str>) -> usize {
    let mut random = Rng::with_seed(seed);
    let mut formulas = vec![
        "(true ?x)".to_owned(),
        "(legal ?r ?m)".into(),
        "(knows ?r (true ?x))".into(),
        "(possibly terminal)".into(),
    ];
    let rules = if strategy.is_some() {
        text_of("monty-hall").to_owned()
    } else if seed.is_multiple_of(3) {
        text_of(BUNDLED[seed as usize / 3 % BUNDLED.len()]).to_owned()
    } else {
        formulas.extend(generate::formulas(seed, 4));
        generate::game(seed, Features { steps: 4, ..Features::GDL_III })
    };
    let (_shown, game) = (ShowOnFailure(seed, &rules), Game::from_text(&rules));
    let Some((role, twins)) = twins(&game, &mut random) else { return 0 };
    let representation = [Representation::Auto, Representation::Diagram][seed as usize % 2];
    let open = |at: &Position| {
        let (play, options) =
            (Play::of(&game, &at.history()), Options { representation, ..Options::default() });
        let mut ide = Ide::of(Start {
            seat: Some(game.role_expr(role)),
            options,
            documents: [&*rules].into_iter().chain(strategy).map(Document::unnamed).collect(),
            ..start(&rules, play.source.text())
        });
        ide.0.desk.perspective.best_play.effort = 0.002;
        ide
    };
    let (mut ides, mut pressed, mut compared) = (twins.each_ref().map(open), String::new(), 0);
    for _ in 0..KEYS {
        let size = random.choice([SMALL, SMALL, MEDIUM]).unwrap();
        let [left, right] = ides.each_mut().map(|ide| settled(ide, size));
        let [one, other] = ides.each_ref().map(|ide| observed(ide, role));
        if one.is_none() || one != other {
            assert!(!pressed.is_empty(), "the plays look alike");
            (ides, pressed) = (twins.each_ref().map(open), String::new());
            continue;
        }
        let texts = || [&left, &right].map(|it| text(it, it.area, Rect::ZERO)).concat();
        assert!(left == right, "after {pressed}\n{}", texts());
        compared += 1;
        pressed += &press(&mut ides, &formulas, &mut random);
    }
    compared
}

#[test]
fn plays_that_look_alike_give_the_same_screens() {
    assert!(seeds(6).map(|seed| compare(seed, None)).sum::<usize>() >= KEYS);
}

#[test]
fn they_do_so_under_a_strategy() {
    let strategy = "(<= (ep_legal ?r ?m) (src_legal ?r ?m) (distinct ?m stay))";
    assert!(seeds(2).map(|seed| compare(seed, Some(strategy))).sum::<usize>() >= KEYS / 2);
}
