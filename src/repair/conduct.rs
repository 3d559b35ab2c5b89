//! What else an edit does: along the given plays, along random ones, and as `verify` sees it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::failure::{Complaint, Replay};
use super::tables::Bend;
use super::trial::tolerating;
use crate::check::PlayFault;
use crate::control::Control;
use crate::error::Result;
use crate::explore;
use crate::game::{Ending, Game, Position, Term, brief};
use crate::prove::SearchLimits;
use crate::syntax::{Expr, Keyword, Signature};
use crate::timeline::{self, Step};
use crate::wording::counted;

/// How many random plays are made, and how long they are.
const RANDOM_PLAYS: u64 = 3;
const RANDOM_STEPS: usize = 40;
/// A random play also ends once it has listed this many legal moves.
const RANDOM_MOVES: usize = 400;
/// The work for each random play, and for `verify`. The present game gets more of that, so that a
/// rare fault that it has is seldom laid at an edit's door.
const PLAY_WORK: u64 = 1_000_000;
const VERIFY_WORK: u64 = 600_000;
const BASELINE_EFFORT: u64 = 4;
/// An edit is doubtful if it changes other moves in this share of the random plays' positions.
const WIDESPREAD: f32 = 0.5;

/// What holds at a position: its atoms for `legal`, `true`, `sees`, `goal` and `terminal`.
type Atoms = FxHashSet<Expr>;

/// How a game behaves.
#[derive(Default)]
pub struct Conduct {
    /// Each position of each given play, and of the baseline's random plays, as far as they go.
    plays: Vec<Vec<Atoms>>,
    samples: Vec<Vec<Atoms>>,
    /// Along the failures and the random plays, the instances of the baseline's secrets that hold.
    secrets: Vec<Vec<Atoms>>,
    faults: Vec<(PlayFault, String)>,
    /// In its own random plays: how many got stuck, and how many ended without one score for each role.
    stuck: usize,
    unscored: usize,
    /// How often per step the number of facts of one name changed, or a place got a second value.
    unsteady: f32,
    crowded: f32,
    warnings: usize,
}

/// How an edited game differs from the present one: in moves and facts along the plays, and by how
/// much each other measure of its [`Conduct`] grows.
#[derive(Debug, Clone, Default)]
pub struct SideEffects {
    pub moves_lost: usize,
    pub moves_gained: usize,
    pub facts_lost: usize,
    pub facts_gained: usize,
    /// The share of random positions in which moves change that are of another kind than the failure's.
    pub unrelated: f32,
    pub stuck: f32,
    pub unscored: f32,
    pub unsteady: f32,
    pub crowded: f32,
    pub warnings: f32,
    /// Kinds of fault.
    pub new_faults: usize,
    pub faults_mended: usize,
    /// Those of them that some play showed.
    pub mended_in_play: usize,
    pub bend: Option<Bend>,
    /// It keeps a secret by changing what is so, and not who knows it.
    pub changes_secret: bool,
}

impl SideEffects {
    /// A dead end hides the faults behind it, so one that is mended excuses one that is new.
    pub fn is_doubtful(&self) -> bool {
        self.new_faults > self.mended_in_play
            || self.bend.is_some()
            || self.changes_secret
            || self.unrelated >= WIDESPREAD
    }
}

/// The game as it is.
pub struct Baseline<'a> {
    complaint: &'a Complaint<'a>,
    samples: Vec<Vec<Step>>,
    secrets: Vec<&'a Expr>,
    conduct: Conduct,
}

impl Conduct {
    /// `replays` are those of the baseline's plays, in its order.
    pub fn of(replays: &[Replay], baseline: &Baseline, control: &Control) -> Result<Conduct> {
        Conduct::measured(replays, baseline, VERIFY_WORK, control)
    }

    fn measured(
        replays: &[Replay],
        baseline: &Baseline,
        work: u64,
        control: &Control,
    ) -> Result<Conduct> {
        let (game, path) = (replays[0].end.game(), replays[0].played.path());
        let along = |end: &Position| end.path().into_iter().map(atoms).collect();
        let mut conduct = Conduct {
            plays: replays.iter().map(|it| along(&it.played)).collect(),
            faults: faults(replays, work, control)?,
            warnings: game.analysis().review().len(),
            ..Conduct::default()
        };
        let follow = |steps: &Vec<Step>| {
            let follow = |control: &Control| timeline::follow(path[0], steps, control, |_| Ok(()));
            Ok(tolerating(control.attempt(2 * PLAY_WORK, follow))?.map(|(end, _)| end))
        };
        let mut ends = baseline.samples.iter().map(follow).collect::<Result<Vec<_>>>()?;
        conduct.samples = ends.iter().map(|it| it.as_ref().map_or(Vec::new(), along)).collect();
        if !baseline.secrets.is_empty() {
            for failure in baseline.complaint.failures() {
                ends.insert(0, follow(&failure.steps())?);
            }
            for end in ends {
                let path = end.iter().flat_map(Position::path);
                let truths = path.map(|at| instances(at, &baseline.secrets, control));
                conduct.secrets.push(truths.collect::<Result<_>>()?);
            }
        }
        let censuses: Vec<_> = path.iter().map(|at| census(game, at.state())).collect();
        for pair in censuses.windows(2) {
            let names: FxHashSet<_> = pair[0].keys().chain(pair[1].keys()).collect();
            for name in names {
                let [before, after] =
                    [&pair[0], &pair[1]].map(|it| it.get(name).copied().unwrap_or_default());
                conduct.unsteady += f32::from(before.0 != after.0);
                conduct.crowded +=
                    f32::from(before.0 > 0 && before.0 == before.1 && after.0 > after.1);
            }
        }
        conduct.unsteady /= path.len().max(2) as f32 - 1.;
        for seed in 0..RANDOM_PLAYS {
            let last =
                random_play(if seed == 0 { &replays[0].played } else { path[0] }, seed, control)?;
            conduct.stuck += usize::from(matches!(last.ending(), Some(Ending::DeadEnd(_))));
            conduct.unscored += usize::from(last.is_terminal() && misscored(&last).is_some());
        }
        Ok(conduct)
    }

    /// Whether no position that was looked at tells the two apart.
    pub fn is_like(&self, other: &Conduct) -> bool {
        self.plays == other.plays && self.samples == other.samples
    }
}

impl<'a> Baseline<'a> {
    pub fn of(complaint: &'a Complaint<'a>, control: &Control) -> Result<Baseline<'a>> {
        let (game, start) = (&complaint.game, complaint.game.start(control)?);
        let sample = |seed| {
            let history = random_play(&start, seed, control)?.history();
            Ok(history.iter().map(|moves| Step::of(game, moves)).collect())
        };
        let samples = (1..=RANDOM_PLAYS).map(sample).collect::<Result<_>>()?;
        let (secrets, conduct) = (complaint.secrets(), Conduct::default());
        let baseline = Baseline { complaint, samples, secrets, conduct };
        let work = BASELINE_EFFORT * VERIFY_WORK;
        Ok(Baseline {
            conduct: Conduct::measured(&complaint.replays, &baseline, work, control)?,
            ..baseline
        })
    }

    /// The atoms that the failures ask about.
    fn asked(&self) -> impl Iterator<Item = &Expr> {
        let questions = self.complaint.failures().filter_map(Replay::question);
        questions.flat_map(Expr::literals).map(|it| it.expr)
    }

    /// What else an edit does, in figures and in words.
    pub fn effects(&self, after: &Conduct, bend: Option<Bend>) -> (SideEffects, Vec<String>) {
        let (before, game) = (&self.conduct, &self.complaint.game);
        let count = |one: &Conduct, other: &Conduct, keyword| {
            let differing =
                side_by_side(&one.plays, &other.plays).flat_map(|it| it.0.difference(it.1));
            differing
                .filter(|it| it.is_keyword(keyword) && !self.asked().any(|asked| asked == *it))
                .count()
        };
        let kind = |atom: &Expr| atom.is_keyword(Keyword::Legal).then(|| atom.args[1].signature());
        let asked: Vec<Signature> = self.asked().filter_map(kind).collect();
        let positions = || side_by_side(&before.samples, &after.samples);
        let changed = |is_meant: &dyn Fn(Signature) -> bool| {
            let differs = |atom: &Expr| kind(atom).is_some_and(is_meant);
            positions().filter(|it| it.0.symmetric_difference(it.1).any(differs)).count()
        };
        let has = |conduct: &Conduct, kind| conduct.faults.iter().any(|it| it.0 == kind);
        let new_faults: Vec<_> = after.faults.iter().filter(|it| !has(before, it.0)).collect();
        let mended = || before.faults.iter().map(|it| it.0).filter(|&it| !has(after, it));
        let more = |now: usize, before: usize| (now as f32 - before as f32).clamp(-3., 3.);
        let is_open =
            self.asked().any(|it| it.is_keyword(Keyword::Legal) && it.args[1].is_variable);
        let plays = before.secrets.iter().zip(&after.secrets);
        let secret = plays.flat_map(|(was, is)| was.iter().zip(is)).find_map(|(was, is)| {
            let changed =
                was.symmetric_difference(is).map(|it| (is.contains(it), brief::expr(game, it)));
            changed.min()
        });
        let effects = SideEffects {
            moves_lost: count(before, after, Keyword::Legal),
            moves_gained: count(after, before, Keyword::Legal),
            facts_lost: count(before, after, Keyword::True),
            facts_gained: count(after, before, Keyword::True),
            // A few positions are no share of anything.
            unrelated: changed(&|it| !is_open && !asked.contains(&it)) as f32
                / positions().count().max(20) as f32,
            stuck: more(after.stuck, before.stuck),
            unscored: more(after.unscored, before.unscored),
            unsteady: (after.unsteady - before.unsteady).clamp(-1., 1.),
            crowded: (after.crowded - before.crowded).clamp(-1., 1.),
            warnings: more(after.warnings, before.warnings),
            new_faults: new_faults.len(),
            faults_mended: mended().count(),
            mended_in_play: mended()
                .filter(|it| !matches!(it, PlayFault::NeverFires | PlayFault::NeverWins))
                .count(),
            changes_secret: secret.is_some(),
            bend,
        };
        let mut remarks = Vec::from_iter(
            effects.bend.iter().map(|it| format!("breaks the pattern of {}", it.table.0)),
        );
        remarks.extend(secret.map(|(is, secret)| format!("makes {secret} {is}")));
        remarks.extend(new_faults.first().map(|it| format!("adds a fault: {}", it.1)));
        let plays = if before.plays.len() == 1 { "this play" } else { "these plays" };
        for (verb, moves) in [("allows", effects.moves_gained), ("forbids", effects.moves_lost)] {
            remarks.extend(
                (moves > 0)
                    .then(|| format!("also {verb} {} in {plays}", counted(moves, "other move"))),
            );
        }
        if let elsewhere @ 1.. = changed(&|_| true) {
            let all = counted(positions().count(), "position");
            remarks
                .push(format!("changes the legal moves in {elsewhere} of {all} of random plays"));
        }
        let all = side_by_side(&before.plays, &after.plays).chain(positions());
        let differing = all.flat_map(|it| it.0.symmetric_difference(it.1));
        let seers: FxHashSet<_> =
            differing.filter(|it| it.is_keyword(Keyword::Sees)).map(|it| &it.args[0]).collect();
        let seers: Vec<_> =
            game.players().filter(|&it| seers.contains(&game.role_expr(it))).collect();
        remarks.extend(
            (!seers.is_empty())
                .then(|| format!("changes the percepts of {}", brief::roles(game, &seers))),
        );
        (effects, remarks)
    }

    /// An `expect` line that an edit would fail, and that the game as it is, or else a better rival, meets.
    pub fn refutation<'c>(
        &'c self,
        own: &Conduct,
        rivals: impl Iterator<Item = &'c Conduct>,
        bend: Option<&Bend>,
    ) -> Option<String> {
        let apart = |other: &Conduct| {
            let plays = own.plays.iter().zip(&other.plays).enumerate();
            let mut positions = plays.flat_map(|(play, (own, other))| {
                own.iter().zip(other).enumerate().map(move |(step, pair)| (play, step, pair))
            });
            positions.find_map(|(play, step, (own, other))| {
                let is_free = |it: &&Expr| {
                    !it.is_keyword(Keyword::Sees) && !self.asked().any(|asked| asked == *it)
                };
                let differing = own.symmetric_difference(other).filter(is_free);
                let atom = differing.min_by_key(|it| {
                    (it.is_keyword(Keyword::True), it.args.len(), it.to_string())
                })?;
                Some((play, step, if own.contains(atom) { atom.negated() } else { atom.clone() }))
            })
        };
        let in_table = || bend.map(|it| (0, 0, it.witness.clone()));
        let (play, step, formula) =
            apart(&self.conduct).or_else(in_table).or_else(|| rivals.filter_map(apart).next())?;
        let when = if step == 0 { "at the start".to_owned() } else { format!("after step {step}") };
        let name = &self.complaint.replays[play].play.source.name;
        let of = if own.plays.len() > 1 { format!(" of {name}") } else { String::new() };
        Some(format!("(expect {formula}) {when}{of} would rule it out"))
    }
}

/// The positions that both games reach, but for those that end only one of them.
fn side_by_side<'c>(
    one: &'c [Vec<Atoms>],
    other: &'c [Vec<Atoms>],
) -> impl Iterator<Item = (&'c Atoms, &'c Atoms)> {
    let (pairs, end) = (
        one.iter().zip(other).flat_map(|(one, other)| one.iter().zip(other)),
        Keyword::Terminal.apply(Vec::new()),
    );
    pairs.filter(move |(one, other)| one.contains(&end) == other.contains(&end))
}

fn atoms(at: &Position) -> Atoms {
    let game = at.game();
    let mut atoms: Atoms =
        at.state().iter().map(|&it| Keyword::True.apply(vec![game.expr(it)])).collect();
    atoms.extend(at.is_terminal().then(|| Keyword::Terminal.apply(Vec::new())));
    for role in 0..game.roles().len() {
        let [legal, sees, goals] =
            [at.legal(role), at.sees(role), if at.is_terminal() { at.goals(role) } else { &[] }];
        for (keyword, terms) in
            [(Keyword::Legal, legal), (Keyword::Sees, sees), (Keyword::Goal, goals)]
        {
            atoms.extend(
                terms.iter().map(|&it| keyword.apply(vec![game.role_expr(role), game.expr(it)])),
            );
        }
    }
    atoms
}

fn instances(at: &Position, formulas: &[&Expr], control: &Control) -> Result<Atoms> {
    let (mut probe, mut found) = (at.probe(&[], control), Atoms::default());
    for formula in formulas {
        let answers = tolerating(probe.ask(formula).map(Some))?;
        found.extend(answers.iter().flat_map(|it| it.instances(formula, at.game())));
    }
    Ok(found)
}

/// The first fault of each kind that `verify` finds with so much work, or that a play ends in.
fn faults(replays: &[Replay], work: u64, control: &Control) -> Result<Vec<(PlayFault, String)>> {
    let limits =
        SearchLimits { budget: Some(2000), games: Some(32), max_steps: 200, ..Default::default() };
    let mut found = Vec::new();
    let mut note =
        |it: &explore::Finding| found.extend(it.is_fault().then(|| (it.kind, it.message.clone())));
    let game = replays[0].end.game();
    tolerating(
        control.attempt(work, |control| explore::verify(game, &limits, control, &mut note)),
    )?;
    control.check()?;
    for end in replays.iter().map(|it| &it.played) {
        match end.ending() {
            Some(Ending::Terminal) => found.extend(misscored(end)),
            Some(Ending::DeadEnd(role)) => found.push((
                PlayFault::NoLegalMove,
                format!("{} has no legal move", game.show_role(role)),
            )),
            _ => {}
        }
    }
    found.sort_by_key(|it| it.0);
    found.dedup_by_key(|it| it.0);
    Ok(found)
}

fn misscored(end: &Position) -> Option<(PlayFault, String)> {
    let role = end.game().players().find(|&role| end.goals(role).len() != 1)?;
    let (kind, what) = match end.goals(role) {
        [] => (PlayFault::NoGoal, "no goal"),
        _ => (PlayFault::SeveralGoals, "several goals"),
    };
    Some((kind, format!("{} has {what} at the end", end.game().show_role(role))))
}

/// For each name, how many facts have it, and how many of them differ before their last argument.
fn census(game: &Game, state: &[Term]) -> FxHashMap<Signature, (usize, usize)> {
    let (mut counts, mut places) =
        (FxHashMap::<_, (usize, usize)>::default(), FxHashSet::default());
    for mut fact in state.iter().map(|&it| game.expr(it)) {
        let count = counts.entry(fact.signature()).or_default();
        fact.args.pop();
        *count = (count.0 + 1, count.1 + usize::from(places.insert(fact)));
    }
    counts
}

/// Where a random play ends, or meets a limit.
fn random_play(from: &Position, seed: u64, control: &Control) -> Result<Position> {
    let (mut at, mut random, mut listed) = (from.clone(), fastrand::Rng::with_seed(seed), 0);
    let choose = |at: &Position| {
        let moves = at.random_moves(&mut random).filter(|_| listed < RANDOM_MOVES);
        listed += (0..at.game().roles().len()).map(|role| at.legal(role).len()).sum::<usize>();
        Ok(moves)
    };
    tolerating(control.attempt(PLAY_WORK, |control| at.play_on(RANDOM_STEPS, control, choose)))?;
    Ok(at)
}
