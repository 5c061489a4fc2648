//! A series as a flow and as an iterator, and what is drawn to extend it: constants and workers.

use super::elements::{Element, Number};
use fastrand::Rng;

#[derive(Clone)]
pub struct Chain {
    pub flow: String,
    pub peer: String,
    pub element: Element,
    /// The slice that the peer has not yet done anything to.
    pub slice: Option<String>,
    /// Whether it has an element for each of the input's.
    pub is_whole: bool,
    /// Whether both sides can read it from its end.
    pub reverses: bool,
}

impl Chain {
    /// A counted source that the peer reads as `peer`.
    pub fn source(flow: &str, peer: &str, element: Element) -> Chain {
        let (flow, peer) = (flow.to_owned(), peer.to_owned());
        Chain { flow, peer, element, slice: None, is_whole: true, reverses: true }
    }

    /// With a call that keeps the rate, in the two spellings.
    pub fn spelt(&self, flow: &str, peer: &str, element: Element) -> Chain {
        let (flow, peer) = (format!("{}.{flow}", self.flow), format!("{}.{peer}", self.peer));
        Chain { flow, peer, element, slice: None, ..*self }
    }

    pub fn then(&self, call: &str, element: Element) -> Chain {
        self.spelt(call, call, element)
    }

    /// With a call that keeps the element type, but not the rate.
    pub fn guarded(&self, call: &str) -> Chain {
        self.then(call, self.element.clone()).partial()
    }

    pub fn partial(self) -> Chain {
        Chain { is_whole: false, ..self }
    }

    pub fn forwards(self) -> Chain {
        Chain { reverses: false, ..self }
    }

    /// The same series, mapped to numbers if it is not of them.
    pub fn numbers(&self) -> (Chain, Number) {
        let (value, number) = self.element.number("x");
        match self.element {
            Element::Number(_) => (self.clone(), number),
            _ => (self.then(&format!("map(|x| {value})"), Element::Number(number)), number),
        }
    }

    pub fn integers(&self) -> (Chain, Number) {
        match self.numbers() {
            (floats, Number::Float(bits)) => {
                let number = Number::Unsigned(bits);
                (floats.then("map(|x| x.to_bits())", Element::Number(number)), number)
            }
            integers => integers,
        }
    }
}

/// One pipeline, while it is being drawn.
pub struct Draft {
    pub random: Rng,
    /// The elements of its input.
    pub input: Element,
    /// `let`s of values that the optimiser cannot see, for both sides.
    pub constants: Vec<String>,
    /// `let`s of series, for the flow.
    pub names: Vec<String>,
    /// The numbers that a sink writes to the output, if one does.
    pub output: Option<Number>,
}

impl Draft {
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    pub fn constant(&mut self, number: Number, value: &str) -> String {
        let name = format!("c{}", self.constants.len());
        self.constants.push(format!("let {name}: {number} = hidden({value});"));
        name
    }

    /// Names the `parts` of what a flow's expression gives.
    pub fn name<const PARTS: usize>(&mut self, value: &str) -> [String; PARTS] {
        let names = std::array::from_fn(|part| format!("s{}{}", self.names.len(), ["", "b"][part]));
        let pattern = if PARTS == 1 { names.join("") } else { format!("({})", names.join(", ")) };
        self.names.push(format!("let {pattern} = {value};"));
        names
    }

    /// The same series, for several consumers.
    pub fn shared(&mut self, chain: &Chain) -> Chain {
        let [flow] = self.name(&chain.flow);
        Chain { flow, ..chain.clone() }
    }

    /// Some arithmetic on the element `x`.
    pub fn arithmetic(&mut self, element: &Element, x: &str) -> (String, Number) {
        let (x, number) = element.number(x);
        let choice = self.random.u8(..5);
        if choice == 0 {
            let to = if number.is_float() {
                Number::Float(self.pick(&[32, 64]))
            } else {
                Number::draw(&mut self.random)
            };
            return (to.cast(&x, number), to);
        }
        let constant = self.constant(number, if number.is_float() { "1.25" } else { "77" });
        let value = match (number.is_float(), choice) {
            (true, 1 | 2) => format!("({x} * {constant})"),
            (true, _) => format!("({x} * {x} * {x} - {x} * {constant})"),
            (false, 1) => format!("{x}.wrapping_mul({constant})"),
            (false, 2) => format!("({x} ^ ({x} >> 3) ^ {constant})"),
            (false, _) => number.add(&x, &constant),
        };
        (value, number)
    }

    /// A key for the element `x`. There are a few or many, which lie close together or far apart.
    pub fn key(&mut self, element: &Element, x: &str) -> (String, Number) {
        let (x, from) = element.number(x);
        let bits = if from.is_float() { format!("({x}.to_bits() as u64)") } else { format!("({x} as u64)") };
        let mask = self.pick(&["3", "7", "127", "4095"]);
        let key = format!("({bits} & {})", self.constant(Number::Unsigned(64), mask));
        match self.random.bool() {
            true => (format!("({key} as u32)"), Number::Unsigned(32)),
            false => (format!("{key}.wrapping_mul(0x9e37_79b9_7f4a_7c15)"), Number::Unsigned(64)),
        }
    }

    /// The same series, mapped to keys.
    pub fn keys(&mut self, chain: &Chain) -> (Chain, Number) {
        let (key, number) = self.key(&chain.element, "x");
        (chain.then(&format!("map(|x| {key})"), Element::Number(number)), number)
    }

    /// A test that holds of a half, a third, an eighth, one in 64, or seven eighths of the elements.
    pub fn test(&mut self, element: &Element, x: &str) -> String {
        let (x, number) = element.number(x);
        if number.is_float() {
            let limit = self.pick(&["0.0", "0.0", "0.33", "0.75", "0.97", "-0.75"]);
            return format!("{x} > {}", self.constant(number, limit));
        }
        match self.random.u8(..7) {
            0 => format!("{x} % 3 == 0"),
            1 => format!("{x} & {} != 0", self.constant(number, "7")),
            2 | 3 => {
                format!("{x} > {}", self.constant(number, &format!("{number}::MIN / 2 + {number}::MAX / 2")))
            }
            _ => {
                let mask = self.pick(&["1", "7", "63"]);
                format!("{x} & {} == 0", self.constant(number, mask))
            }
        }
    }

    /// A test for a search, which matches never, seldom or at once.
    pub fn search(&mut self, element: &Element, x: &str) -> String {
        let (value, number) = element.number(x);
        match (self.random.u8(..5), number.is_float()) {
            (0, _) => self.test(element, x),
            (1 | 2, true) => format!("{value} > {}", self.constant(number, "0.9999")),
            (1 | 2, false) => format!("{value} == {}", self.constant(number, "101")),
            _ => format!("{value} > {}", self.constant(number, &format!("{number}::MAX"))),
        }
    }
}
