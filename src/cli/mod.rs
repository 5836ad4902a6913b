//! The commands, and how their outcomes become messages and an exit status.

mod arguments;
mod compare;
mod console;
mod converge;
mod fault;
mod run;
mod signals;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use rarefy::{Error, Ranks, Scene};

use arguments::{Arguments, Command};
use console::Console;
use fault::Fault;

pub fn main() -> ExitCode {
    let ranks = match Ranks::launched() {
        Ok(ranks) => ranks,
        Err(Error::Rank { .. }) => {
            // The launcher stops every rank as soon as one fails, and rank 0 has yet to say why.
            std::thread::sleep(std::time::Duration::from_secs(1));
            return Fault::BAD_INPUT.into();
        }
        Err(error) => return Fault::from(error).report(&Console::new(&Ranks::default(), false)),
    };
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(message) => {
            if ranks.is_root() {
                _ = message.print();
            }
            return ExitCode::from(message.exit_code() as u8);
        }
    };
    let console = Console::new(&ranks, arguments.quiet);
    match execute(arguments.command, &ranks, &console) {
        Ok(()) => ExitCode::SUCCESS,
        Err(fault) => fault.report(&console),
    }
}

fn execute(command: Command, ranks: &Ranks, console: &Console) -> Result<(), Fault> {
    match command {
        Command::Run { job, max_steps, resume, mode } => {
            let scene = job.scene.load(ranks, mode.mode)?;
            run::run(
                &job,
                &scene,
                &job.folder(""),
                run::Limits { max_steps, resume },
                ranks,
                console,
            )
            .map(drop)
        }
        Command::Check { scene: arguments, mode } => {
            let scene = arguments.load(ranks, mode.mode)?;
            let derived = ranks.agree(arguments.builder(&scene, ranks).check())?;
            console.answer(&format!(
                "{} is a valid {} scene\n{derived}",
                arguments.scene.display(),
                scene.mode().name()
            ));
            derived
                .warnings
                .iter()
                .for_each(|warning| console.answer(&format!("warning: {warning}\n")));
            Ok(())
        }
        Command::Scenes { name } => scenes(name, console),
        Command::Converge { job, study, mode } => {
            converge::converge(&job, &job.scene.load(ranks, mode.mode)?, &study, ranks, console)
        }
        Command::Compare { job } => compare::compare(&job, ranks, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "rarefy", &mut script);
            console.answer(&String::from_utf8_lossy(&script));
            Ok(())
        }
    }
}

fn scenes(name: Option<String>, console: &Console) -> Result<(), Fault> {
    let Some(name) = name else {
        for (name, text) in Scene::built_ins() {
            console.answer(&format!("{name:<22}{}\n", Scene::parse(text)?.name));
        }
        return Ok(());
    };
    let (_, text) = Scene::built_ins().find(|(known, _)| *known == name).ok_or_else(|| {
        let names: Vec<&str> = Scene::built_ins().map(|(name, _)| name).collect();
        Fault::input(format!(
            "there is no built-in scene `{name}`\n  hint: the choices are {}",
            names.join(", ")
        ))
    })?;
    console.answer(text);
    Ok(())
}
