//! Compiles both readings of many functions as one executable, and judges each by its diagnostics and
//! by what it does.

use std::fmt::Write;
use std::path::PathBuf;
use std::{fs, io};

use super::libraries::Libraries;
use crate::driver::batch::first_error;
use crate::driver::child::{Verdict, execute, run};
use crate::functions::harness::PASSED;
use crate::functions::{Allowed, Function, Reading};

const MAIN: &str = "\
#![forbid(unsafe_code)]
#![allow(unused)]

use harness::{Entry, Leeway};

fn main() {
    harness::run(ENTRIES);
}
";
const FUSED: &str = "use {flowfuse::{Input, Output, flow, try_flow}, harness::effects::*};";
const PLAIN: &str = "use harness::{effects::*, plain::*};";

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Agreed,
    /// It drew a warning that its hazard allows, and may differ.
    Warned {
        differs: bool,
    },
    /// It drew an error that its hazard allows.
    Refused,
    /// A kind of fault, a colon, and the details.
    Failed(String),
}

pub struct Workbench<'a> {
    libraries: &'a Libraries,
    directory: PathBuf,
}

impl<'a> Workbench<'a> {
    pub fn new(libraries: &'a Libraries, job: usize) -> io::Result<Self> {
        let directory = libraries.scratch.join(format!("job-{job}"));
        fs::create_dir_all(&directory)?;
        Ok(Self { libraries, directory })
    }

    /// One outcome for each function.
    pub fn check(&self, functions: &[&Function]) -> io::Result<Vec<Outcome>> {
        if functions.is_empty() {
            return Ok(Vec::new());
        }
        self.write(functions)?;
        let executable = self.directory.join("batch").with_extension(std::env::consts::EXE_EXTENSION);
        let compiled = execute(&self.directory, self.libraries.rustc(&executable))?;
        let numbered = functions.iter().enumerate();
        let Some(failure) = compiled.failure else {
            let verdicts =
                run(&self.directory, || std::process::Command::new(&executable), PASSED, functions.len())?;
            let judge = |((index, function), verdict): ((usize, &&Function), Verdict)| {
                let (whole, others): (Vec<&str>, Vec<&str>) = warnings(&compiled.output, index)
                    .into_iter()
                    .partition(|warning| function.may_store_whole && warning.contains("[stored-whole]"));
                match verdict {
                    Err(fault)
                        if others.is_empty() && !whole.is_empty() && fault.starts_with("extra effect") =>
                    {
                        Outcome::Warned { differs: true }
                    }
                    verdict => judge_run(function.allowed, &others, verdict),
                }
            };
            return Ok(numbered.zip(verdicts).map(judge).collect());
        };
        let errors =
            numbered.map(|(index, function)| judge_errors(function.allowed, &compiled.output, index));
        let errors: Vec<Option<Outcome>> = errors.collect();
        if errors.iter().any(Option::is_some) {
            let blameless = functions.iter().zip(&errors).filter(|(_, error)| error.is_none());
            let mut rest = self.check(&Vec::from_iter(blameless.map(|(function, _)| *function)))?.into_iter();
            Ok(errors.into_iter().filter_map(|error| error.or_else(|| rest.next())).collect())
        } else if let [_] = functions {
            Ok(vec![Outcome::Failed(format!("compiler failure: {failure}\n{}", compiled.output))])
        } else {
            let (front, back) = functions.split_at(functions.len() / 2);
            Ok([self.check(front)?, self.check(back)?].concat())
        }
    }

    /// Gives each reading a file of its own, by which rustc's diagnostics name it.
    fn write(&self, functions: &[&Function]) -> io::Result<()> {
        let (mut modules, mut entries) = (String::new(), String::new());
        for (index, function) in functions.iter().enumerate() {
            for (name, imports, reading) in [("p", FUSED, Reading::Fused), ("plain_p", PLAIN, Reading::Plain)]
            {
                let text = format!("{imports}\n{}", function.text(reading));
                fs::write(self.directory.join(format!("{name}{index}.rs")), text)?;
                _ = writeln!(modules, "mod {name}{index};");
            }
            let readings = format!("fused: p{index}::function, plain: plain_p{index}::function");
            _ = writeln!(entries, "Entry {{ {readings}, leeway: {} }},", function.leeway);
        }
        let main = format!("{MAIN}\n{modules}\nconst ENTRIES: &[Entry] = &[\n{entries}];\n");
        fs::write(self.directory.join("main.rs"), main)
    }
}

fn lines_of<'a>(diagnostics: &'a str, file: String, level: &'a str) -> impl Iterator<Item = &'a str> {
    diagnostics.lines().filter(move |line| line.starts_with(&file) && line.contains(level))
}

fn warnings(diagnostics: &str, index: usize) -> Vec<&str> {
    lines_of(diagnostics, format!("p{index}.rs:"), ": warning").collect()
}

fn judge_errors(allowed: Allowed, diagnostics: &str, index: usize) -> Option<Outcome> {
    if let Some(error) = lines_of(diagnostics, format!("plain_p{index}.rs:"), ": error").next() {
        return Some(Outcome::Failed(format!("the oracle does not compile: {error}")));
    }
    let errors: Vec<&str> = lines_of(diagnostics, format!("p{index}.rs:"), ": error").collect();
    let is_allowed = |error: &&str| {
        allowed.statement_order && error.contains("[statement-order]")
            || allowed.dynamic_graph && error.contains("[dynamic-graph]")
    };
    match errors.iter().find(|error| !is_allowed(error)) {
        Some(error) => first_error(error, index).map(Outcome::Failed),
        None => (!errors.is_empty()).then_some(Outcome::Refused),
    }
}

fn judge_run(allowed: Allowed, warnings: &[&str], verdict: Verdict) -> Outcome {
    if let Some(warning) =
        warnings.iter().find(|warning| !(allowed.reordered && warning.contains("[reordered]")))
    {
        return Outcome::Failed(format!("needless warning: {warning}"));
    }
    match verdict {
        Err(fault)
            if warnings.is_empty() || fault.starts_with("internal panic") || fault.starts_with("crash") =>
        {
            Outcome::Failed(fault)
        }
        Ok(()) if warnings.is_empty() => Outcome::Agreed,
        _ => Outcome::Warned { differs: verdict.is_err() },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HAZARD: Allowed = Allowed { reordered: true, statement_order: true, dynamic_graph: false };

    #[test]
    fn a_difference_is_excused_only_by_a_warning_of_a_hazard() {
        let warning =
            warnings("p3.rs:4:5: warning: use of deprecated constant `a`: [reordered] this `let`", 3);
        let wrong = || Err("wrong value: 1 for 2".to_owned());
        assert_eq!(judge_run(HAZARD, &warning, wrong()), Outcome::Warned { differs: true });
        assert_eq!(judge_run(HAZARD, &[], Ok(())), Outcome::Agreed);
        assert!(matches!(judge_run(HAZARD, &[], wrong()), Outcome::Failed(_)));
        assert!(matches!(judge_run(Allowed::default(), &warning, Ok(())), Outcome::Failed(_)));
    }

    #[test]
    fn only_the_error_of_a_hazard_is_a_refusal() {
        let errors = "p1.rs:2:3: error: [statement-order] a\np2.rs:2:3: error: [dynamic-graph] b\n";
        assert_eq!(judge_errors(HAZARD, errors, 0), None);
        assert_eq!(judge_errors(HAZARD, errors, 1), Some(Outcome::Refused));
        assert!(matches!(judge_errors(HAZARD, errors, 2), Some(Outcome::Failed(_))));
        assert!(matches!(judge_errors(Allowed::default(), errors, 1), Some(Outcome::Failed(_))));
    }
}
