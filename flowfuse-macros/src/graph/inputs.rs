//! The inputs of each primitive, by name.

use super::{Node, NodeId, Primitive};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// Elements, flags, options, lengths or keys. A zip, a step or a process may have more after it.
    Series,
    Select,
    Kept,
    Rejected,
    Descriptor,
    Sink,
    Process,
}

impl Primitive {
    /// What its first inputs are, in order.
    pub fn names(&self) -> &'static [Input] {
        use Primitive::*;
        match self {
            Source(_) | Inlet(_) | Again { .. } => &[],
            Map(_) | Sink(_) | Zip | Meet | Select(_) | FlatMap(_) | Segments | Runs | Process(_)
            | Outlet(_) | Store | Reverse => &[Input::Series],
            Pack { .. } | Unwrap => &[Input::Series, Input::Select],
            Combine => &[Input::Select, Input::Kept, Input::Rejected],
            View { .. } | Replicate => &[Input::Series, Input::Descriptor],
            Indices | Keys => &[Input::Descriptor],
            Results => &[Input::Sink, Input::Descriptor],
            Port(_) => &[Input::Process],
        }
    }

    /// The one of `inputs` that has this name.
    pub fn input(&self, name: Input, inputs: &[NodeId]) -> Option<NodeId> {
        inputs.get(self.names().iter().position(|&own| own == name)?).copied()
    }
}

/// A node of the graph, or of one loop.
pub trait Inputs {
    fn get(&self, name: Input) -> Option<NodeId>;

    /// An input that the primitive is known to have.
    #[track_caller]
    fn input(&self, name: Input) -> NodeId {
        self.get(name).expect("the primitive has this input")
    }

    #[track_caller]
    fn series(&self) -> NodeId {
        self.input(Input::Series)
    }

    #[track_caller]
    fn select(&self) -> NodeId {
        self.input(Input::Select)
    }

    #[track_caller]
    fn descriptor(&self) -> NodeId {
        self.input(Input::Descriptor)
    }
}

impl Node {
    pub fn set_series(&mut self, series: NodeId) {
        let at = self.primitive.names().iter().position(|&name| name == Input::Series);
        self.inputs[at.expect("the primitive takes a series")] = series;
    }
}

impl Inputs for Node {
    fn get(&self, name: Input) -> Option<NodeId> {
        self.primitive.input(name, &self.inputs)
    }
}
