//! What the compiler that runs this macro was asked to do.
//!
//! A proc macro is loaded into the rustc that compiles the user's crate. That command line is the only
//! place that has the crate's own optimisation level, and the names under which it sees its dependencies.

use std::path::Path;
use std::sync::OnceLock;

/// An editor's macro server has no such arguments, and counts as an unoptimised build of no crates.
#[derive(Debug, Default, PartialEq)]
pub struct Invocation {
    pub is_optimised: bool,
    /// Whether it is that server, whose expansions are only looked at.
    pub is_editor: bool,
    pub dependencies: Vec<Dependency>,
}

#[derive(Debug, PartialEq)]
pub struct Dependency {
    /// As the crate's code spells it.
    pub name: String,
    pub is_flowfuse: bool,
}

impl Invocation {
    pub fn current() -> &'static Invocation {
        static CURRENT: OnceLock<Invocation> = OnceLock::new();
        CURRENT.get_or_init(|| {
            let mut arguments = std::env::args_os().map(|argument| argument.to_string_lossy().into_owned());
            let is_editor = arguments.next().is_some_and(|program| is_macro_server(&program));
            Invocation { is_editor, ..Invocation::parse(arguments.flat_map(with_file_read)) }
        })
    }

    fn parse(mut arguments: impl Iterator<Item = String>) -> Invocation {
        let mut invocation = Invocation::default();
        while let Some(argument) = arguments.next() {
            let mut value_of = |flag: &str| match argument.strip_prefix(flag)? {
                "" => arguments.next(),
                joined if flag.starts_with("--") => joined.strip_prefix('=').map(str::to_owned),
                joined => Some(joined.to_owned()),
            };
            if argument == "-O" {
                invocation.is_optimised = true;
            } else if let Some(setting) = value_of("-C").or_else(|| value_of("--codegen")) {
                if let Some(("opt-level" | "opt_level", level)) = setting.split_once('=') {
                    invocation.is_optimised = level != "0";
                }
            } else if let Some(dependency) = value_of("--extern") {
                invocation.dependencies.push(Dependency::parse(&dependency));
            }
        }
        invocation
    }
}

impl Dependency {
    /// Takes `[options:]name[=path]`, where the file is such as `libflowfuse-0123abcd.rmeta`.
    fn parse(argument: &str) -> Dependency {
        let (name, path) = argument.split_once('=').unwrap_or((argument, ""));
        let file = Path::new(path).file_name().and_then(|file| file.to_str()).unwrap_or_default();
        Dependency {
            name: name.rsplit(':').next().unwrap_or(name).to_owned(),
            is_flowfuse: file.split(['-', '.']).next() == Some("libflowfuse"),
        }
    }
}

fn is_macro_server(program: &str) -> bool {
    Path::new(program).file_name().is_some_and(|name| name.to_string_lossy().starts_with("rust-analyzer"))
}

/// `@file` stands for the lines of the file.
fn with_file_read(argument: String) -> Vec<String> {
    match argument.strip_prefix('@').map(std::fs::read_to_string) {
        Some(Ok(text)) => text.lines().map(str::to_owned).collect(),
        _ => vec![argument],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Invocation {
        Invocation::parse(line.split(' ').map(str::to_owned).flat_map(with_file_read))
    }

    #[test]
    fn the_last_optimisation_level_counts_in_any_spelling() {
        for line in [
            "-O",
            "-C opt-level=3",
            "-Copt-level=s",
            "--codegen opt_level=1",
            "-Copt-level=0 --codegen=opt-level=2",
        ] {
            assert!(parse(line).is_optimised, "{line}");
        }
        for line in ["main.rs -C debuginfo=2", "-C", "-C opt-level=3 -C opt-level=0", "-C link-arg=-O"] {
            assert!(!parse(line).is_optimised, "{line}");
        }
    }

    #[test]
    fn flowfuse_is_known_by_its_file() {
        let line = "--extern fusion=/a=b/libflowfuse-01ab.rmeta --extern=priv:plain=libflowfuse.rlib \
                    --extern other=/libflowfuse-0/libflowfuse_generator-01.rlib --extern proc_macro \
                    --extern-html-root-url x";
        let found = parse(line).dependencies;
        assert_eq!(
            Vec::from_iter(found.iter().map(|each| (&*each.name, each.is_flowfuse))),
            [("fusion", true), ("plain", true), ("other", false), ("proc_macro", false)]
        );
    }

    #[test]
    fn an_editor_is_known_by_its_program() {
        assert!(is_macro_server("/toolchain/libexec/rust-analyzer-proc-macro-srv"));
        assert!(!is_macro_server("/rust-analyzer/bin/rustc") && !is_macro_server("clippy-driver"));
    }

    #[test]
    fn arguments_can_come_from_a_file() {
        let file = std::env::temp_dir().join(format!("flowfuse-arguments-{}", std::process::id()));
        std::fs::write(&file, "main.rs\n-C\nopt-level=3\n").unwrap();
        let arguments = with_file_read(format!("@{}", file.display()));
        std::fs::remove_file(file).unwrap();
        assert!(Invocation::parse(arguments.into_iter()).is_optimised);
    }
}
