//! Shrinking a process: jumps and needless tests go, and states that behave alike become one.

use super::process::{Instruction, Label, Operation, Process};
use std::collections::BTreeMap;

pub fn clean(process: &Process) -> Process {
    let mut process = merge_alike(&skip_jumps(process));
    // Merging can make the arms of a test the same.
    while process
        .instructions
        .iter()
        .enumerate()
        .any(|(index, each)| shortcut(each).is_some_and(|to| to.0 != index))
    {
        process = merge_alike(&skip_jumps(&process));
    }
    process
}

/// Where an instruction always leads, if it does nothing else.
fn shortcut(instruction: &Instruction) -> Option<Label> {
    let first = *instruction.next.first()?;
    (instruction.operation.is_test() && instruction.next.iter().all(|&next| next == first)).then_some(first)
}

/// The part that can be reached, numbered from the start, with `target` applied to every label.
fn rebuild(process: &Process, target: impl Fn(Label) -> Label) -> Process {
    let start = target(process.start);
    let (mut numbers, mut order, mut instructions) =
        (BTreeMap::from([(start, Label(0))]), vec![start], Vec::new());
    while let Some(&label) = order.get(instructions.len()) {
        let Instruction { operation, next } = process.at(label);
        let next = next.iter().map(|&next| {
            *numbers.entry(target(next)).or_insert_with_key(|&next| {
                order.push(next);
                Label(order.len() - 1)
            })
        });
        instructions.push(Instruction { operation: *operation, next: next.collect() });
    }
    Process {
        inputs: process.inputs.clone(),
        outputs: process.outputs.clone(),
        start: Label(0),
        instructions,
    }
}

fn skip_jumps(process: &Process) -> Process {
    let count = process.instructions.len();
    rebuild(process, |label| {
        let path = || std::iter::successors(Some(label), |&label| shortcut(process.at(label)));
        match path().nth(count) {
            None => path().last().unwrap_or(label),
            // A cycle of jumps becomes one that jumps to itself.
            Some(_) => path().skip(count).take(count).min().unwrap_or(label),
        }
    })
}

/// Moore's algorithm: states stay together until their successors tell them apart.
fn merge_alike(process: &Process) -> Process {
    let mut leaders = vec![Label(0); process.instructions.len()];
    loop {
        let mut classes: BTreeMap<(Operation, Label, Vec<Label>), Label> = BTreeMap::new();
        let refined = process.instructions.iter().enumerate().map(|(index, instruction)| {
            let successors = instruction.next.iter().map(|next| leaders[next.0]).collect();
            *classes.entry((instruction.operation, leaders[index], successors)).or_insert(Label(index))
        });
        let refined: Vec<Label> = refined.collect();
        if refined == leaders {
            return rebuild(process, |label| leaders[label.0]);
        }
        leaders = refined;
    }
}
