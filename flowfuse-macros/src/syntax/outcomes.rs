//! Whether a pattern takes the `Some` or the `None` that a process has pulled.

use super::skeleton::Reach;
use syn::Pat;

/// Which outcomes of a pull a pattern can match, and whether it matches all of them.
struct Outcomes {
    some: bool,
    none: bool,
    always: bool,
}

fn outcomes(pattern: &Pat) -> Outcomes {
    let is_open = |pattern: &Pat| match pattern {
        Pat::Ident(name) => super::names::is_variable(&name.ident) && name.subpat.is_none(),
        pattern => matches!(pattern, Pat::Wild(_)),
    };
    match pattern {
        Pat::TupleStruct(variant) if variant.path.is_ident("Some") => {
            Outcomes { some: true, none: false, always: variant.elems.iter().all(is_open) }
        }
        Pat::Ident(name) if name.ident == "None" => Outcomes { some: false, none: true, always: true },
        Pat::Guard(guarded) => Outcomes { always: false, ..outcomes(&guarded.pat) },
        Pat::Type(typed) => outcomes(&typed.pat),
        pattern => Outcomes { some: true, none: true, always: is_open(pattern) },
    }
}

/// The reach at a value that is being matched, by whether it is `Some` or `None`. For anything but
/// a pull, the two are the same.
#[derive(Clone)]
pub struct Scrutinee {
    pub some: Reach,
    pub none: Reach,
}

impl Scrutinee {
    /// The reach of the code that `pattern` leads to. What it cannot match stays.
    pub fn matching(&mut self, pattern: &Pat, is_pull: bool) -> Reach {
        let Outcomes { some, none, always } =
            if is_pull { outcomes(pattern) } else { Outcomes { some: true, none: true, always: false } };
        let mut matched = Reach::new();
        for (can_match, reach) in [(some, &mut self.some), (none, &mut self.none)] {
            if can_match {
                matched.extend(if always { std::mem::take(reach) } else { reach.clone() });
            }
        }
        matched
    }

    pub fn rest(self) -> Reach {
        &self.some | &self.none
    }
}
