//! Sources, operators and sinks.
//!
//! No value may depend on what the language leaves open. So a series that several sinks share has
//! workers that at most log, and the sinks of one source use a state only in ways that commute, unless
//! ordinary code writes it between them.

use super::builder::{Access, Builder};
use super::features::{Feature, Shape, State};
use super::hazards::{Action, Condition, Facts, Family, Kind};

/// A series of `i64`.
#[derive(Clone, Default)]
pub struct Chain {
    pub text: String,
    pub family: Family,
    /// The facts of all its workers, each under a number that its descendants share.
    pub workers: Vec<(u32, Facts)>,
    /// The states that its workers use.
    pub accesses: Vec<(State, Access)>,
    /// It will be bound by `let`, so it must borrow no variable that can change.
    pub is_kept: bool,
    /// It is empty only if its source is.
    pub is_source: bool,
    /// The oracle computes all of it at once, so no early exit may follow.
    pub is_eager: bool,
}

impl Builder<'_> {
    pub fn source(&mut self) -> Chain {
        let mut chain = Chain { family: self.number() as Family, is_source: true, ..Chain::default() };
        let mut facts = Facts::default();
        let other = self.part(30, |this| match this.random.below(3) {
            0 => "series(0..xs.len() as i64)".to_owned(),
            1 => format!(
                "series(0..{})",
                this.argument(&mut facts, |this| format!("({}) & 63", this.operand()))
            ),
            _ => {
                facts.is_unknown = true;
                "stream(xs.iter().copied())".to_owned()
            }
        });
        self.extend(&mut chain, &other.unwrap_or("series(xs)".to_owned()), facts);
        chain.is_source = true;
        chain
    }

    pub fn named(&mut self) -> Chain {
        self.series[self.random.below(self.series.len())].clone()
    }

    pub fn extend(&mut self, chain: &mut Chain, text: &str, facts: Facts) {
        chain.text += text;
        chain.is_source = false;
        chain.workers.push((self.number(), facts));
    }

    /// Ordinary code whose value an operator is given.
    pub fn argument<T>(&mut self, facts: &mut Facts, write: impl FnOnce(&mut Self) -> T) -> T {
        let (start, outer) = (self.actions.len(), std::mem::replace(&mut self.is_in_let, true));
        let text = write(self);
        self.is_in_let = outer;
        facts.needs.extend(start..self.actions.len());
        text
    }

    fn can_access(&self, chain: &Chain, state: State, access: Access) -> bool {
        let commutes = match self.accesses.get(&(chain.family, state)) {
            None | Some(Access::Ended) => true,
            Some(Access::Read) => access == Access::Read,
            Some(Access::Toggle) => access == Access::Toggle && !state.is_exclusive(),
            Some(Access::Write) => false,
        };
        let is_unused = chain.accesses.iter().all(|&(other, _)| other != state);
        commutes && is_unused && !(chain.is_kept && state.is_exclusive())
    }

    /// A worker's body, in terms of `x`, that uses a state if the chain may, and otherwise logs.
    pub fn stateful_body(&mut self, chain: &mut Chain, state: State, facts: &mut Facts) -> String {
        let access = self.random.pick(&[Access::Read, Access::Toggle, Access::Write]);
        if !self.can_access(chain, state, access) {
            return format!("note({}, x)", self.site(facts));
        }
        chain.accesses.push((state, access));
        if state.is_exclusive() {
            self.borrowed.push(state);
        }
        let text = self.access(state, access, "x", facts);
        if access == Access::Toggle { text } else { format!("x ^ {text}") }
    }

    /// A worker's body that uses no state.
    pub fn stateless_body(&mut self, facts: &mut Facts) -> String {
        facts.may_overflow |= self.random.percent(30);
        let operator = if facts.may_overflow { "+" } else { "^" };
        let operand = self.part(35, |this| this.value(facts)).unwrap_or("5".to_owned());
        // A macro in a worker can leave only the worker.
        facts.jumps = false;
        let logged = self.part(35, |this| this.site(facts));
        logged
            .map_or(format!("x {operator} {operand}"), |site| format!("note({site}, x {operator} {operand})"))
    }

    pub fn body(&mut self, chain: &mut Chain, facts: &mut Facts) -> String {
        let any = self.random.percent(15).then(|| self.random.pick(&State::ALL));
        match self.wanted_state().or(any) {
            Some(state) => self.stateful_body(chain, state, facts),
            None => self.stateless_body(facts),
        }
    }

    /// Appends a `map` or a `filter`.
    pub fn operator(
        &mut self,
        chain: &mut Chain,
        body: impl FnOnce(&mut Self, &mut Chain, &mut Facts) -> String,
    ) {
        let mut facts = Facts::default();
        let body = body(self, chain, &mut facts);
        let text = match self.part(25, |_| ()) {
            Some(()) => format!(".filter(|&x| ({body}) & 3 != 1)"),
            None => format!(".map(|x| {body})"),
        };
        self.extend(chain, &text, facts);
    }

    pub fn take(&mut self, chain: &mut Chain) {
        let mut facts = Facts::default();
        let text = match self.random.below(3) {
            0 => format!(".take({})", self.random.pick(&[2, 35, 512])),
            1 => format!(
                ".take({})",
                self.argument(&mut facts, |this| format!("(({}) & 63 | 1) as usize", this.operand()))
            ),
            _ => ".take_while(|&x| x != 0)".to_owned(),
        };
        self.extend(chain, &text, facts);
    }

    /// A chain, often in a wanted shape, for a sink that the caller chooses.
    pub fn chain(&mut self) -> Chain {
        let mut chain = self.named();
        if let Some(shape) = self.wanted_shape() {
            self.part(60, |this| this.reshape(&mut chain, shape));
        }
        self.part(45, |this| this.operator(&mut chain, Self::body));
        chain
    }

    /// Appends the operators of a shape, if it is one that leaves a series.
    fn reshape(&mut self, chain: &mut Chain, shape: Shape) {
        let mut facts = Facts::default();
        let text = match shape {
            Shape::Logged => format!(".map(|x| note({}, x))", self.site(&mut facts)),
            Shape::EarlyExit => {
                self.part(60, |this| this.operator(chain, Self::body));
                self.take(chain);
                String::new()
            }
            Shape::Division => {
                facts.panics = true;
                ".map(|x| 100 / x)".to_owned()
            }
            Shape::SharedCell => {
                let mut states = State::SHARED.to_vec();
                states.retain(|&state| self.can_access(chain, state, Access::Write));
                let Some(&state) = states.get(self.random.below(states.len().max(1))) else { return };
                chain.accesses.push((state, Access::Write));
                let read = self.access(state, Access::Read, "x", &mut facts);
                let write = self.access(state, Access::Write, "x", &mut facts);
                match self.random.percent(50) {
                    true => format!(".filter(|&x| (x ^ {read}) & 3 != 0).map(|x| {write})"),
                    false => format!(".map(|x| {write}).filter(|&x| x != 3).map(|x| x ^ {read})"),
                }
            }
            Shape::Temporary => {
                let mut made = Facts::default();
                let site = self.site(&mut made);
                let made = self.argument(&mut facts, |this| this.act(made));
                self.temporaries.push(made);
                facts.may_overflow = self.random.percent(50);
                match facts.may_overflow {
                    true => format!(".map(|x| (x & 7) as usize).gather(token({site}).table())"),
                    false => format!(".take(token({site}).size())"),
                }
            }
            Shape::InnerFlow if self.random.percent(40) => {
                facts.is_unknown = true;
                ".flat_map(|x| series(0..x & 3).map(move |i| i ^ x))".to_owned()
            }
            Shape::InnerFlow => {
                let body = self.body(chain, &mut facts);
                facts.is_unknown = true;
                format!(".map(|y| series(0..y & 3).map(|x| {body}).sum())")
            }
            Shape::SecondPass => {
                let value = self.value(&mut facts);
                facts.jumps = false;
                format!(".map(|x| x ^ {value})")
            }
            Shape::SecondSource => {
                *chain = self.source();
                self.operator(chain, Self::body);
                String::new()
            }
            Shape::Fragment => format!(".map(|x| {})", self.fragment("x", &mut facts)),
            Shape::PipelineItems => self.pipeline_with_items(chain, &mut facts),
            Shape::PipelineGenerics => self.generic_pipeline(chain, &mut facts),
            Shape::PipelineModule => self.pipeline_in_module(chain, &mut facts),
            Shape::Process => self.process(chain, &mut facts),
            Shape::Each | Shape::RefsMut | Shape::PipelineLocals => return,
        };
        self.written.insert(Feature::Shape(shape));
        self.extend(chain, &text, facts);
    }

    /// Appends the action of a sink whose own worker has these facts, and gives the chain's text.
    pub fn consume(&mut self, chain: Chain, mut facts: Facts) -> String {
        let mut unshared = facts.clone();
        for (worker, own) in &chain.workers {
            facts.add(own);
            let consumers = self.consumers.entry(*worker).or_insert((own.sites.clone(), Vec::new()));
            if !consumers.1.contains(&Condition::Always) {
                unshared.add(own);
            }
            consumers.1.push(self.condition);
        }
        for (state, access) in chain.accesses {
            let earlier = self.accesses.insert((chain.family, state), access);
            self.needs_spare_passes |= state.is_exclusive() && earlier == Some(Access::Ended);
        }
        self.borrowed.clear();
        let is_statement = !self.is_in_let && self.condition == Condition::Branch;
        let kind = Kind::Sink { family: chain.family, condition: self.condition, unshared, is_statement };
        self.actions.push(Action { statement: self.lines.len(), condition: self.condition, kind, facts });
        chain.text
    }

    /// Ends a chain in a sink that gives an `i64`.
    pub fn reduce(&mut self, mut chain: Chain) -> String {
        let mut facts = Facts::default();
        let wants_exit = self.wanted_shape() == Some(Shape::EarlyExit);
        let choice = if wants_exit { 5 + self.random.below(2) } else { self.random.below(7) };
        let choice = self.part(75, |_| choice).filter(|&choice| choice < 5 || !chain.is_eager);
        let (before, after) = match choice {
            None | Some(0) => ("", ".sum()".to_owned()),
            Some(1) => ("(", ".count() as i64)".to_owned()),
            Some(2) => ("", ".max().unwrap_or(0)".to_owned()),
            Some(3) => ("digest(&", ".collect())".to_owned()),
            Some(4) => {
                let start = self.argument(&mut facts, Self::operand);
                ("", format!(".fold({start}, |m, x| m ^ x)"))
            }
            Some(5) => ("", ".first().unwrap_or(0)".to_owned()),
            Some(_) => ("(", format!(".any(|x| ({}) & 15 == 9) as i64)", self.body(&mut chain, &mut facts))),
        };
        facts.sums = matches!(choice, None | Some(0));
        let text = self.consume(chain, facts);
        if choice == Some(3) {
            self.act(Facts::unknown());
        }
        format!("{before}{text}{after}")
    }

    pub fn shaped_sink(&mut self, shape: Shape) -> String {
        let mut chain = self.named();
        match shape {
            Shape::Each => self.comprehension(chain),
            Shape::RefsMut => self.mutable_consumer(),
            Shape::PipelineLocals => self.pipeline_with_sinks(chain),
            _ => {
                self.reshape(&mut chain, shape);
                let follows = |&other: &Shape| other != Shape::SecondSource && !chain.is_eager;
                if let Some(other) = self.wanted_shape().filter(follows) {
                    self.part(50, |this| this.reshape(&mut chain, other));
                }
                self.part(25, |this| this.operator(&mut chain, Self::body));
                self.reduce(chain)
            }
        }
    }

    /// A sink that gives an `i64`.
    pub fn sink(&mut self) -> String {
        let shape =
            self.wanted_shape().filter(|&shape| shape != Shape::RefsMut || self.mutable_series.is_some());
        shape.and_then(|shape| self.part(60, |this| this.shaped_sink(shape))).unwrap_or_else(|| {
            let mut chain = self.named();
            self.part(50, |this| this.operator(&mut chain, Self::body));
            self.reduce(chain)
        })
    }

    /// A sink that gives `()`.
    pub fn for_each(&mut self, state: Option<State>) -> String {
        let (mut chain, mut facts) = (self.chain(), Facts::default());
        if state == Some(State::Stack) && self.can_access(&chain, State::Stack, Access::Write) {
            chain.accesses.push((State::Stack, Access::Write));
            facts.writes.push(State::Stack);
            facts.is_unknown = true;
            return format!("{}.collect_into(&mut *stack)", self.consume(chain, facts));
        }
        let body = match state {
            Some(state) => self.stateful_body(&mut chain, state, &mut facts),
            None => format!("note({}, x)", self.site(&mut facts)),
        };
        format!("{}.for_each(|x| _ = {body})", self.consume(chain, facts))
    }
}
