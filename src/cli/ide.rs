//! `gdlide [GAME]`.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::Failure;
use super::load::{self, EvalArgs};
use super::settings::{self, SetArgs};
use crate::check::Analysis;
use crate::control::Control;
use crate::files::{Document, Folders, disk};
use crate::game::Game;
use crate::syntax::{self, Expr, FileId, Source};
use crate::tables::{self, Tables, TypedRows};
use crate::tui::{self, Depth, Patience, Start, Themes};
use crate::{bundled, del, strategy};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Open the IDE on a path, `-` for standard input, the name of a bundled game, or a DEL task
    game: Option<String>,
    /// Start at the end of this play
    #[arg(long, value_name = "PLAY", requires = "game")]
    play: Option<String>,
    /// Play as this role against the computer, and see only what it can know
    #[arg(long = "as", value_name = "ROLE", requires = "game")]
    seat: Option<String>,
    /// Make chance and the computer move the same way again
    #[arg(long, value_name = "S", requires = "game")]
    seed: Option<u64>,
    /// Narrow the game by this epistemic strategy, and edit both
    #[arg(long, value_name = "FILE", requires = "game")]
    strategy: Option<String>,
    /// Use this theme: `dark`, `light` or a .tmTheme file
    #[arg(long, value_name = "THEME")]
    theme: Option<String>,
    #[command(flatten)]
    eval: EvalArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let working = std::env::current_dir().unwrap_or_default();
    let named = [(&args.game, bundled::template()), (&args.strategy, strategy::TEMPLATE)];
    let open =
        |(name, template): (&Option<String>, _)| Some(open(&working, name.as_ref()?, template));
    let mut documents: Vec<_> = named.into_iter().filter_map(open).collect::<Result<_, _>>()?;
    set(&args.eval.set, &mut documents)?;
    let play = args.play.as_deref().map(load::source).transpose()?;
    let seat =
        args.seat.as_deref().map(|name| player(name, &documents[0], &args.eval)).transpose()?;
    let themes = Themes {
        settings: dirs::config_dir().map(|folder| folder.join("gdlide")),
        depth: Depth::detect(|name| std::env::var(name).ok()),
    };
    let theme =
        args.theme.as_ref().map_or_else(|| Ok(themes.remembered()), |name| themes.load(name));
    let theme = theme.map_err(Failure::Usage)?;

    // With a file on standard input, keys come from the controlling terminal.
    let is_piped =
        [&args.game, &args.strategy, &args.play].iter().any(|name| name.as_deref() == Some("-"));
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    if is_dumb || !io::stdout().is_terminal() || !(is_piped || io::stdin().is_terminal()) {
        return Err(Failure::Usage(
            "the IDE needs a terminal; without one, use `gdlide check`, `gdlide step` or another \
             command from `gdlide --help`"
                .into(),
        ));
    }
    let state = dirs::state_dir().or_else(dirs::data_local_dir);
    let folders = Folders { working, drafts: state.map(|folder| folder.join("gdlide/drafts")) };
    let (options, patience) = (args.eval.options(), Patience::USUAL);
    match tui::run(Start {
        documents,
        play,
        seat,
        seed: args.seed,
        options,
        patience,
        folders,
        themes,
        theme,
    }) {
        Ok(None) => Ok(()),
        Ok(Some(signal)) => std::process::exit(128 + signal),
        Err(error) => {
            Err(Failure::Usage(format!("cannot use the terminal: {}", disk::cause(&error))))
        }
    }
}

fn source(document: &Document) -> Source {
    Source::new(&document.name, document.buffer.text().to_string())
}

/// The new values and their rows are an edit that is not saved.
fn set(values: &SetArgs, documents: &mut [Document]) -> Result<(), Failure> {
    let mut sources: Vec<_> = documents.iter().map(source).collect();
    values.write(&mut sources)?;
    for (document, source) in documents.iter_mut().zip(sources) {
        if document.buffer.text() != *source.text() {
            let rows = Tables::read(source.text(), FileId::GAME).refresh(TypedRows::Refuse);
            let rows = rows.map_err(|it| settings::refusal(&it, &source, "is not opened"))?;
            document.buffer.set_text(&tables::replaced(source.text(), &rows));
            document.commit();
        }
    }
    Ok(())
}

/// If the game does not run yet, the IDE says later whether it has this player.
fn player(name: &str, game: &Document, eval: &EvalArgs) -> Result<Expr, Failure> {
    let analysis = Analysis::of(source(game));
    let refusal = |cause: String| Failure::Usage(format!("--as: {cause}"));
    let name = syntax::parse_formula(name, analysis.notation).map_err(|it| refusal(it.message))?;
    let runs = (!analysis.has_errors())
        .then(|| Game::new(analysis.into(), eval.options(), &Control::default()));
    if let Some(Ok(game)) = runs {
        game.player_named(&name).map_err(|error| refusal(error.to_string()))?;
    }
    Ok(name)
}

fn open(folder: &Path, name: &str, template: &str) -> Result<Document, Failure> {
    let is_pipe = Path::new(name).metadata().is_ok_and(|file| !file.is_file() && !file.is_dir());
    if name == "-" || is_pipe {
        let source = load::source(name)?;
        let compiled = del::looks_like_task(source.text()).then(|| del::import(source.text()));
        return Ok(Document::unnamed(compiled.transpose()?.as_deref().unwrap_or(source.text())));
    }
    Document::open(folder, name, template).map_err(|error| {
        let message = format!("cannot open {name}: {}", disk::cause(&error));
        let is_at_fault = error.kind() == io::ErrorKind::InvalidData;
        if is_at_fault { Failure::Fault(message) } else { Failure::Usage(message) }
    })
}
