//! Compiles and runs many programs as one executable, and lays each failure at the door of one of
//! them, be it a compile error, a crash or a hang.

use std::fmt::Write;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::Render;
use super::child::{Verdict, execute, run};
use super::toolchain::{Profile, Toolchain};
use crate::generate::Recipe;
use crate::harness::PASSED;

/// Every worker logs through one shared value, so flowfuse rightly warns, through `deprecated`, wherever
/// one overtakes another. The oracle leaves that order free, and a warning excuses nothing here.
const MAIN: &str = "\
#![forbid(unsafe_code)]
#![deny(warnings)]
#![allow(deprecated)]

use flowfuse::__private::{Level, set_level};
use flowfuse_generator::harness::{Entry, Levels, run};

fn main() {
    let levels: Vec<Level> = Level::available().collect();
    let names = levels.iter().map(|level| level.name()).collect();
    run(&Levels { names, set: &|index| set_level(levels[index]) }, ENTRIES);
}
";

/// The harness does not link to flowfuse, so its sink is compiled with the programs.
const SINK: &str = include_str!("../harness/composed.rs");

pub struct Workbench<'a> {
    toolchain: &'a Toolchain,
    directory: PathBuf,
    render: Render,
}

impl<'a> Workbench<'a> {
    pub fn new(toolchain: &'a Toolchain, job: usize, render: Render) -> io::Result<Self> {
        let directory = toolchain.scratch.join(format!("job-{job}"));
        fs::create_dir_all(&directory)?;
        Ok(Self { toolchain, directory, render })
    }

    /// One verdict for each recipe.
    pub fn check(&self, recipes: &[Recipe], profile: Profile) -> io::Result<Vec<Verdict>> {
        check_batch(self.toolchain, &self.directory, recipes, profile, &|_, recipes| self.write(recipes))
    }

    /// Gives each program a file of its own, by which rustc's errors name it.
    fn write(&self, recipes: &[Recipe]) -> io::Result<()> {
        let (mut modules, mut entries) = (String::new(), String::new());
        for (index, recipe) in recipes.iter().enumerate() {
            let text = (self.render)(&recipe.program());
            let text = format!("use flowfuse_generator::harness::prelude::*;\n{text}");
            fs::write(self.directory.join(format!("p{index}.rs")), text)?;
            let Recipe { seed, omitted } = recipe;
            _ = writeln!(modules, "mod p{index};");
            _ = writeln!(entries, "Entry({seed}, &{omitted:?}, p{index}::program),");
        }
        let main = format!("{MAIN}\n{SINK}\n{modules}\nconst ENTRIES: &[Entry] = &[\n{entries}];\n");
        fs::write(self.directory.join("main.rs"), main)
    }
}

/// Compiles and runs what `write` makes of the `recipes`: a `main.rs`, and a file for each that is named by its
/// index. It gives one verdict for each.
pub fn check_batch<R: Clone>(
    toolchain: &Toolchain,
    directory: &Path,
    recipes: &[R],
    profile: Profile,
    write: &dyn Fn(&Path, &[R]) -> io::Result<()>,
) -> io::Result<Vec<Verdict>> {
    if recipes.is_empty() {
        return Ok(Vec::new());
    }
    let check = |recipes: &[R]| check_batch(toolchain, directory, recipes, profile, write);
    write(directory, recipes)?;
    let executable = directory.join("batch");
    let executable = executable.with_extension(std::env::consts::EXE_EXTENSION);
    let compiled = execute(directory, toolchain.rustc(profile, &executable))?;
    let Some(failure) = compiled.failure else {
        return run(directory, || toolchain.start(&executable), PASSED, recipes.len());
    };
    let errors: Vec<_> = (0..recipes.len()).map(|index| first_error(&compiled.output, index)).collect();
    if errors.iter().any(Option::is_some) {
        let blameless = recipes.iter().zip(&errors).filter(|(_, e)| e.is_none());
        let rest: Vec<R> = blameless.map(|(recipe, _)| recipe.clone()).collect();
        let mut rest = check(&rest)?.into_iter();
        let verdicts = errors.into_iter();
        Ok(verdicts.filter_map(|error| error.map(Err).or_else(|| rest.next())).collect())
    } else if let [_] = recipes {
        let message = format!("compiler failure: {failure}\n{}", compiled.output);
        Ok(vec![Err(message)])
    } else {
        let (front, back) = recipes.split_at(recipes.len() / 2);
        Ok([check(front)?, check(back)?].concat())
    }
}

/// The first error in a program's file. Its code, or else its first words, join the fault's kind,
/// so that shrinking does not slip from one error to another.
pub fn first_error(diagnostics: &str, index: usize) -> Option<String> {
    let file = format!("p{index}.rs:");
    let mut lines = diagnostics.lines().filter(|line| line.starts_with(&file));
    let (_, message) = lines.find_map(|line| line.split_once(" error"))?;
    let message = message.trim_start_matches([':', ' ']);
    let code = match message.split_inclusive(']').next() {
        Some(code) if code.starts_with('[') => code.to_owned(),
        _ => message.split([' ', ':']).take(2).collect::<Vec<_>>().join(" "),
    };
    Some(format!("compile error {code}: {message}"))
}

#[cfg(test)]
mod tests {
    use super::first_error;

    #[test]
    fn an_error_is_blamed_on_its_own_file() {
        let diagnostics = "p12.rs:3:5: error[E0308]: mismatched types\n\
            p1.rs:4:9: error: [rate-mismatch] `a` and `b` differ\n\
            error: aborting due to 2 previous errors\n";
        assert_eq!(
            first_error(diagnostics, 1).as_deref(),
            Some("compile error [rate-mismatch]: [rate-mismatch] `a` and `b` differ")
        );
        assert_eq!(
            first_error(diagnostics, 12).as_deref(),
            Some("compile error [E0308]: [E0308]: mismatched types")
        );
        assert_eq!(first_error(diagnostics, 2), None);
    }
}
