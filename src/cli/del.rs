//! `gdlide del`: to and from dynamic epistemic logic.

use super::load::{self, EvalArgs, GameArgs};
use super::{Failure, Output, progress};
use crate::del::{self, Task, TaskLimits};
use crate::error::Error;
use crate::game::Options;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: DelCommand,
}

#[derive(Debug, clap::Subcommand)]
enum DelCommand {
    /// Print a game as a DEL domain: its event model, initial model and action libraries
    Export(ExportArgs),
    /// Print a DEL task as a GDL-III game
    Import(TaskArgs),
    /// Apply actions to a DEL task by product update, and print the state they lead to
    Update(UpdateArgs),
}

#[derive(Debug, clap::Args)]
struct ExportArgs {
    #[command(flatten)]
    rules: GameArgs,
    #[command(flatten)]
    form: FormArgs,
    /// Make at most N events
    #[arg(long, value_name = "N", default_value_t = TaskLimits::default().events)]
    max_events: usize,
    /// Make at most N ground terms and operands of formulas
    #[arg(long, value_name = "N", default_value_t = TaskLimits::default().size)]
    max_size: usize,
    #[command(flatten)]
    eval: EvalArgs,
}

#[derive(Debug, clap::Args)]
struct TaskArgs {
    /// A task in gdlide's JSON form or in ground EPDDL, or `-` for standard input
    file: String,
    /// Make at most N events of one event model or action
    #[arg(long, value_name = "N", default_value_t = TaskLimits::default().events)]
    max_events: usize,
}

#[derive(Debug, clap::Args)]
struct UpdateArgs {
    #[command(flatten)]
    task: TaskArgs,
    /// The names of the actions, in order
    actions: Vec<String>,
    #[command(flatten)]
    form: FormArgs,
    /// Keep at most N worlds
    #[arg(long, value_name = "N", default_value_t = Options::default().max_worlds)]
    max_worlds: usize,
}

#[derive(Debug, clap::Args)]
struct FormArgs {
    /// Print the whole task in this form
    #[arg(long, value_name = "FORM")]
    to: Option<TaskFormat>,
    /// Print the JSON form on one line
    #[arg(long, conflicts_with = "to")]
    json: bool,
    /// Compile edge conditions and observations away, into more events
    #[arg(long)]
    plain: bool,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum TaskFormat {
    /// gdlide's JSON form, which `del import` reads
    Json,
    /// The notation of logic, for people
    Text,
    /// The event models, for Graphviz
    Dot,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let text = match args.command {
        DelCommand::Export(args) => export(&args)?,
        DelCommand::Import(args) => args.with_task(del::compile)?,
        DelCommand::Update(args) => update(&args)?,
    };
    Ok(out.document(&text, text.as_bytes())?)
}

fn export(args: &ExportArgs) -> Result<String, Failure> {
    let game = args.rules.load(&args.eval)?;
    let limits = TaskLimits { events: args.max_events, size: args.max_size };
    let task = progress::watched(|control| del::export(&game, limits, control))?;
    Ok(args.form.show(task, limits, |task| del::json(task, false))?)
}

fn update(args: &UpdateArgs) -> Result<String, Failure> {
    args.task.with_task(|mut task, limits| {
        for (at, action) in args.actions.iter().enumerate() {
            let updated = task.update(action, args.max_worlds);
            updated.map_err(|error| within(&format!("action {}", at + 1), error))?;
        }
        args.form.show(task, limits, del::state_text)
    })
}

fn within(place: &str, error: Error) -> Error {
    match error {
        Error::Invalid(message) => Error::Invalid(format!("{place}: {message}")),
        Error::Limit { what, limit } => Error::Limit { what: format!("{place}: {what}"), limit },
        _ => error,
    }
}

impl TaskArgs {
    fn with_task(
        &self,
        work: impl FnOnce(Task, TaskLimits) -> Result<String, Error>,
    ) -> Result<String, Failure> {
        let source = load::source(&self.file)?;
        if !del::looks_like_task(source.text()) {
            return Err(Failure::Fault(format!(
                "{} is not a DEL task, which is a JSON object; `gdlide del export` makes one of a \
                 game, and plank's `export` of EPDDL source",
                source.name
            )));
        }
        let limits = TaskLimits { events: self.max_events, ..TaskLimits::default() };
        let outcome = del::read(source.text(), limits).and_then(|task| work(task, limits));
        Ok(outcome.map_err(|error| within(&source.name, error))?)
    }
}

impl FormArgs {
    fn show(
        &self,
        mut task: Task,
        limits: TaskLimits,
        usual: fn(&Task) -> String,
    ) -> Result<String, Error> {
        if self.plain {
            task.make_plain(limits)?;
        }
        Ok(match self.to {
            None if self.json => del::json(&task, true),
            None => usual(&task),
            Some(TaskFormat::Json) => del::json(&task, false),
            Some(TaskFormat::Text) => del::text(&task),
            Some(TaskFormat::Dot) => del::dot(&task),
        })
    }
}
