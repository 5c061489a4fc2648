//! The state of a function that is being written.
//!
//! Every method that gives the text of an expression also appends its [`Action`]s, so expressions must be
//! made in the order that Rust evaluates them.

use std::collections::{BTreeMap, BTreeSet};

use super::Recipe;
use super::chains::Chain;
use super::features::{Feature, Form, Shape, State};
use super::hazards::{Action, Condition, Facts, Family, Kind};
use crate::random::{Random, mix};

/// Some text that gives an `i64`: a variable, a constant, or a call of a local macro or function.
#[derive(Clone)]
pub struct Value {
    pub text: String,
    pub facts: Facts,
}

impl Value {
    pub fn is_variable(&self) -> bool {
        self.text.chars().all(|letter| letter.is_ascii_lowercase())
    }
}

/// How the workers of a loop use a state.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    /// A change that commutes with its like.
    Toggle,
    Write,
    /// Ordinary code has written it since, so a later sink cannot silently share that loop.
    Ended,
}

pub struct Builder<'a> {
    recipe: &'a Recipe,
    pub random: Random,
    /// The two features that this seed is for. They are also preferred inside each other.
    pub wanted: [Feature; 2],
    pub written: BTreeSet<Feature>,
    pub parts: Vec<u64>,

    /// What stands before the function.
    pub items: Vec<String>,
    pub imports: Vec<String>,
    /// The name and the argument of each `$name:expr`.
    pub fragments: BTreeMap<&'static str, &'static str>,
    pub lines: Vec<String>,
    pub actions: Vec<Action>,

    pub values: Vec<Value>,
    pub series: Vec<Chain>,
    pub mutable_series: Option<Family>,
    /// For each worker, its sites and how each of its sinks is reached.
    pub consumers: BTreeMap<u32, (Vec<u32>, Vec<Condition>)>,
    pub accesses: BTreeMap<(Family, State), Access>,
    /// What a worker of the chain being written has borrowed.
    pub borrowed: Vec<State>,
    /// Two sinks of one series borrow a variable in ways that one loop cannot hold.
    pub needs_spare_passes: bool,

    pub condition: Condition,
    pub is_in_let: bool,
    /// The actions of this statement that have left a temporary.
    pub temporaries: Vec<usize>,
    last_number: u32,
}

impl<'a> Builder<'a> {
    pub fn new(recipe: &'a Recipe) -> Self {
        Self {
            recipe,
            random: Random::new(mix(recipe.seed, 0)),
            wanted: Feature::pair_of(recipe.seed),
            written: BTreeSet::new(),
            parts: Vec::new(),
            items: Vec::new(),
            imports: Vec::new(),
            fragments: BTreeMap::new(),
            lines: Vec::new(),
            actions: Vec::new(),
            values: vec![Value { text: "k".to_owned(), facts: Facts::default() }],
            series: Vec::new(),
            mutable_series: None,
            consumers: BTreeMap::new(),
            accesses: BTreeMap::new(),
            borrowed: Vec::new(),
            needs_spare_passes: false,
            condition: Condition::Always,
            is_in_let: true,
            temporaries: Vec::new(),
            last_number: 0,
        }
    }

    /// Writes something by chance, unless shrinking has left it out. It draws from a generator of its
    /// own, so that leaving it out changes little else.
    pub fn part<T>(&mut self, chance: usize, write: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let part = self.random.bits();
        if !self.random.percent(chance) || self.recipe.omitted.contains(&part) {
            return None;
        }
        self.parts.push(part);
        let outer = std::mem::replace(&mut self.random, Random::new(part));
        let result = write(self);
        self.random = outer;
        Some(result)
    }

    /// A number for a site, a family or a name.
    pub fn number(&mut self) -> u32 {
        self.last_number += 1;
        self.last_number
    }

    pub fn site(&mut self, facts: &mut Facts) -> u32 {
        let site = self.number();
        facts.is_unknown = true;
        facts.sites.push(site);
        site
    }

    pub fn wanted_state(&mut self) -> Option<State> {
        let Feature::State(state) = self.random.pick(&self.wanted) else { return None };
        Some(state)
    }

    pub fn wanted_shape(&mut self) -> Option<Shape> {
        let Feature::Shape(shape) = self.random.pick(&self.wanted) else { return None };
        Some(shape)
    }

    pub fn wants(&self, form: Form) -> bool {
        self.wanted.contains(&Feature::Form(form))
    }

    /// A value in scope, more often a recent one.
    pub fn value(&mut self, facts: &mut Facts) -> String {
        let index = self.random.below(self.values.len()).max(self.random.below(self.values.len()));
        facts.add(&self.values[index].facts);
        facts.names_variable = true;
        self.values[index].text.clone()
    }

    /// Appends ordinary code, and gives its index.
    pub fn act(&mut self, facts: Facts) -> usize {
        let kind = if self.is_in_let { Kind::Expression } else { Kind::Statement };
        for ((_, state), access) in &mut self.accesses {
            if facts.writes.contains(state) {
                *access = Access::Ended;
            }
        }
        self.actions.push(Action { statement: self.lines.len(), kind, condition: self.condition, facts });
        self.actions.len() - 1
    }

    pub fn under<T>(&mut self, condition: Condition, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.condition, condition);
        let result = write(self);
        self.condition = outer;
        result
    }

    pub fn end_statement(&mut self, line: String) {
        if !self.temporaries.is_empty() {
            let drops = std::mem::take(&mut self.temporaries);
            self.act(Facts { drops, ..Facts::unknown() });
        }
        self.lines.push(line);
    }

    /// A statement that is not a `let`.
    pub fn statement(&mut self, write: impl FnOnce(&mut Self) -> String) {
        self.is_in_let = false;
        let line = write(self);
        self.end_statement(line);
        self.is_in_let = true;
    }

    /// A name for a variable, which may shadow one.
    pub fn name(&mut self) -> String {
        let variables: Vec<&Value> = self.values.iter().filter(|value| value.is_variable()).collect();
        if self.random.percent(if self.wants(Form::Shadow) { 50 } else { 5 }) {
            return variables[self.random.below(variables.len())].text.clone();
        }
        let mut names = "abcdefghjlnopquvz".chars().map(String::from);
        names.find(|name| variables.iter().all(|value| value.text != *name)).unwrap_or("a".to_owned())
    }

    /// Brings a value into scope that needs all the actions from `start` on.
    pub fn define(&mut self, text: String, start: usize, mut facts: Facts) {
        facts.needs.extend(start..self.actions.len());
        self.values.retain(|value| value.text != text);
        self.values.push(Value { text, facts });
    }

    /// `let name = ..;`
    pub fn bind(&mut self, write: impl FnOnce(&mut Self) -> String) {
        let name = self.name();
        self.bind_as(name, write);
    }

    pub fn bind_as(&mut self, name: String, write: impl FnOnce(&mut Self) -> String) {
        let start = self.actions.len();
        let value = write(self);
        self.end_statement(format!("let {name} = {value};"));
        self.define(name, start, Facts::default());
    }

    pub fn item(&mut self, text: &str) {
        if !self.items.iter().any(|item| item == text) {
            self.items.push(text.to_owned());
        }
    }
}
