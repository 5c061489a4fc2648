//! The meaning of keyed views. One is a series of groups, and a group is a key and a list of
//! members. A member is an element, with the place in the original order at which it appears.

use std::cell::Cell;
use std::iter::once;
use std::rc::Rc;

use itertools::Itertools;

use super::operators::{Scope, Stream};
use super::value::Value;
use crate::program::{Grouping, Operator};

pub fn groups<'a>(grouping: Grouping, input: Stream<'a>, scope: Scope<'a>) -> Stream<'a> {
    Box::new(once(input).flat_map(move |input| {
        let mut groups = match grouping {
            Grouping::By(..) => Vec::new(),
            Grouping::ByIndex(_, count) => {
                Vec::from_iter((0..count).map(|key| (Value::number(key), Vec::new())))
            }
        };
        for (place, x) in input.enumerate() {
            let key = match grouping {
                Grouping::By(worker, key) => scope.group(worker, key, &x),
                Grouping::ByIndex(worker, count) => Value::number(scope.index(worker, &x, count)),
            };
            state_of(&mut groups, key).push(Value::list([Value::number(place), x]));
        }
        groups.into_iter().map(|(key, members)| Value::list([key, Value::list(members)]))
    }))
}

/// The state of a key's group. A new group comes last.
pub fn state_of<State: Default>(groups: &mut Vec<(Value, State)>, key: Value) -> &mut State {
    let place = groups.iter().position(|group| group.0 == key).unwrap_or_else(|| {
        groups.push((key, State::default()));
        groups.len() - 1
    });
    &mut groups[place].1
}

pub fn key(group: &Value) -> Value {
    group.parts()[0].clone()
}

/// A group's members after some operators. Each has the place of the member that brought it out.
pub fn members<'a>(group: &Value, operators: &'a [Operator], scope: Scope<'a>) -> Stream<'a> {
    let place = Rc::new(Cell::new(0));
    let latest = Rc::clone(&place);
    let input = group.parts()[1].clone().into_parts().map(move |member| {
        latest.set(member.parts()[0].key());
        element(member)
    });
    let output = scope.in_group().chain(operators, Box::new(input));
    Box::new(output.map(move |x| Value::list([Value::Atom(place.get()), x])))
}

pub fn element(member: Value) -> Value {
    member.parts()[1].clone()
}

pub fn concat<'a>(view: Stream<'a>, operators: &'a [Operator], scope: Scope<'a>) -> Stream<'a> {
    Box::new(once(view).flat_map(move |view| {
        let all = view.flat_map(move |group| members(&group, operators, scope));
        all.sorted_by_key(|member| member.parts()[0].key()).map(element)
    }))
}
