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
    let mut by_operation: BTreeMap<(Operation, usize), Vec<Label>> = BTreeMap::new();
    for (index, instruction) in process.instructions.iter().enumerate() {
        by_operation.entry((instruction.operation, instruction.next.len())).or_default().push(Label(index));
    }
    // A class is led by its first state.
    let mut classes: Vec<Vec<Label>> = by_operation.into_values().collect();
    let mut leaders = vec![Label(0); process.instructions.len()];
    classes.iter().for_each(|class| class.iter().for_each(|state| leaders[state.0] = class[0]));
    let mut is_stable = false;
    while !std::mem::replace(&mut is_stable, true) {
        let mut unsettled = std::mem::take(&mut classes);
        while let Some(mut class) = unsettled.pop() {
            let model = &process.at(class[0]).next;
            let differs = |state: &mut Label| {
                process.at(*state).next.iter().zip(model).any(|(a, b)| leaders[a.0] != leaders[b.0])
            };
            let others: Vec<Label> = class.extract_if(1.., differs).collect();
            if let Some(&leader) = others.first() {
                others.iter().for_each(|state| leaders[state.0] = leader);
                unsettled.push(others);
                is_stable = false;
            }
            classes.extend((class.len() > 1).then_some(class));
        }
    }
    rebuild(process, |label| leaders[label.0])
}
