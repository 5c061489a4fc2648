//! The speed that a cell is meant to reach.

use std::fmt;

use flowfuse::__private::Level;

use crate::Peer;

/// A least ratio of the fastest of some peers' time to the flow's time.
#[derive(Clone, Debug)]
pub struct Goal {
    /// The peers; the fastest of them counts.
    pub peers: Vec<Peer>,
    /// The least ratio that meets the goal.
    pub ratio: f64,
    /// The level it applies to. `None` is the level that dispatch picks on this machine.
    pub level: Option<Level>,
}

impl Goal {
    /// At least `ratio` times as fast as `peer`.
    pub fn times(ratio: f64, peer: Peer) -> Self {
        Self { peers: vec![peer], ratio, level: None }
    }

    /// At most `percent` slower than the fastest of `peers`.
    pub fn within(percent: u8, peers: &[Peer]) -> Self {
        Self { peers: peers.to_vec(), ratio: 100.0 / (100.0 + f64::from(percent)), level: None }
    }

    /// At most 10% slower than the better of iterators and a hand loop.
    pub fn parity() -> Self {
        Self::within(10, &[Peer::Iterators, Peer::Hand])
    }

    /// The same goal for one named level.
    pub fn at(self, level: Level) -> Self {
        Self { level: Some(level), ..self }
    }

    /// The peers' names, such as `iterators+hand`.
    pub fn against(&self) -> String {
        let names: Vec<&str> = self.peers.iter().map(|peer| peer.name()).collect();
        names.join("+")
    }

    /// The ratio with no needless digits, such as `10` or `0.91`.
    pub fn figure(&self) -> String {
        ((self.ratio * 100.0).round() / 100.0).to_string()
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}x {}", self.figure(), self.against())
    }
}
