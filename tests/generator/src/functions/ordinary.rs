//! Ordinary expressions, with and without effects. They stand between sinks and inside workers.

use super::builder::{Access, Builder};
use super::features::{Feature, Shape, State};
use super::hazards::Facts;

impl Builder<'_> {
    /// An `i64` that reads or changes a state. A change depends on `operand`.
    pub fn access(&mut self, state: State, access: Access, operand: &str, facts: &mut Facts) -> String {
        self.written.insert(Feature::State(state));
        facts.is_unknown |= state != State::Count;
        match access {
            Access::Read => facts.reads.push(state),
            _ => facts.writes.push(state),
        }
        let read = match state {
            State::Cell => "cell.get()",
            State::RefCell => "*shared.borrow()",
            State::Atomic => "atomic.load(Relaxed)",
            State::Lock => "*lock.lock().unwrap()",
            State::Static => "peek()",
            State::Count => "count",
            State::Stack => "(stack.len() as i64)",
        };
        let toggle = match state {
            State::Cell => format!("cell.set(cell.get() ^ {operand})"),
            State::RefCell => format!("*shared.borrow_mut() ^= {operand}"),
            State::Atomic => format!("atomic.fetch_xor({operand}, Relaxed)"),
            State::Lock => format!("*lock.lock().unwrap() ^= {operand}"),
            State::Static => format!("poke(peek() ^ {operand})"),
            State::Count => format!("count ^= {operand}"),
            State::Stack => format!("stack.push({operand})"),
        };
        match (access, state) {
            (Access::Read, State::Lock) if self.random.percent(50) => {
                "(lock.try_lock().is_err() as i64)".to_owned()
            }
            (Access::Read, _) => read.to_owned(),
            (Access::Toggle, _) => format!("{{ {toggle}; {operand} }}"),
            (_, State::Cell) => format!("cell.replace({operand})"),
            (_, State::Atomic) => format!("atomic.swap({operand}, Relaxed)"),
            (_, State::Static) => format!("poke({operand})"),
            (_, State::Stack) => "stack.pop().unwrap_or(9)".to_owned(),
            _ => format!("{{ {toggle}; {read} }}"),
        }
    }

    pub fn state_effect(&mut self, state: State) -> String {
        let mut facts = Facts::default();
        let access = self.random.pick(&[Access::Read, Access::Toggle, Access::Write]);
        let operand = match access {
            Access::Write if state == State::Stack => String::new(),
            Access::Read => String::new(),
            _ => self.value(&mut facts),
        };
        let text = self.access(state, access, &operand, &mut facts);
        let action = self.act(facts);
        if text.starts_with(['*', '(']) && matches!(state, State::Lock | State::RefCell) {
            self.temporaries.push(action);
        }
        text
    }

    /// An `i64` that logs or uses a state.
    pub fn effect(&mut self) -> String {
        let any = self.random.percent(25).then(|| self.random.pick(&State::ALL));
        if let Some(state) = self.wanted_state().or(any).filter(|state| !self.borrowed.contains(state)) {
            return self.state_effect(state);
        }
        let mut facts = Facts::default();
        let text = format!("note({}, {})", self.site(&mut facts), self.value(&mut facts));
        self.act(facts);
        text
    }

    /// An `i64` with no effect of its own.
    pub fn pure(&mut self) -> String {
        let mut facts = Facts::default();
        let mut text = self.value(&mut facts);
        if self.wanted_shape() == Some(Shape::Fragment) {
            text = self.fragment(&text, &mut facts);
        }
        self.act(facts);
        text
    }

    pub fn operand(&mut self) -> String {
        self.part(65, Self::effect).unwrap_or_else(|| self.pure())
    }

    /// A `bool` that is true more often than not.
    pub fn test(&mut self) -> String {
        let operand = self.part(25, Self::effect).unwrap_or_else(|| self.pure());
        format!("({operand}) & 3 != {}", self.random.below(4))
    }

    /// An `i64` whose value is wrong if a fragment of the enclosing macro loses its precedence.
    pub fn fragment(&mut self, operand: &str, facts: &mut Facts) -> String {
        self.written.insert(Feature::Shape(Shape::Fragment));
        let (name, argument, text) = match self.random.below(4) {
            0 => ("sum", "1 + 1", format!("({operand} * $sum)")),
            1 => ("bits", "1 | 6", format!("({operand} & $bits)")),
            2 => ("test", "2 > 1 || 3 > 2", format!("(if !$test {{ 0 }} else {{ {operand} }})")),
            _ => ("negative", "-5i64", format!("({operand} ^ $negative.max(3))")),
        };
        facts.may_overflow |= matches!(name, "sum" | "negative");
        self.fragments.insert(name, argument);
        text
    }
}
