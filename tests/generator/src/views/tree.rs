//! A series in its views, as the oracle holds it.

use std::fmt;

/// Places order the elements as they came: an index in the source, and one for each `flat_map` since.
pub type Place = Vec<usize>;
pub type Element = (Place, i64);

pub struct Tree {
    /// Where its result stands among those of its view.
    pub place: Place,
    pub content: Content,
}

pub enum Content {
    Elements(Vec<Element>),
    /// Groups or segments.
    Parts(Vec<Tree>),
}

impl Tree {
    pub fn of(xs: &[i64]) -> Tree {
        Tree::leaf(Vec::new(), xs.iter().enumerate().map(|(at, &x)| (vec![at], x)).collect())
    }

    pub fn leaf(place: Place, elements: Vec<Element>) -> Tree {
        Tree { place, content: Content::Elements(elements) }
    }

    pub fn elements(&self) -> &[Element] {
        let Content::Elements(elements) = &self.content else { panic!("it is still a view") };
        elements
    }

    fn parts(&self) -> &[Tree] {
        let Content::Parts(parts) = &self.content else { panic!("it is no view") };
        parts
    }

    /// The same with each tree that lies `depth` views down changed.
    pub fn at(&self, depth: usize, change: &dyn Fn(&Tree) -> Content) -> Tree {
        let content = match depth {
            0 => change(self),
            _ => Content::Parts(self.parts().iter().map(|part| part.at(depth - 1, change)).collect()),
        };
        Tree { place: self.place.clone(), content }
    }

    /// The same with the elements of each innermost part changed.
    pub fn with_elements(&self, change: &dyn Fn(&[Element]) -> Vec<Element>) -> Tree {
        let content = match &self.content {
            Content::Elements(elements) => Content::Elements(change(elements)),
            Content::Parts(parts) => {
                Content::Parts(parts.iter().map(|part| part.with_elements(change)).collect())
            }
        };
        Tree { place: self.place.clone(), content }
    }

    pub fn concat(&self) -> Content {
        let mut elements = Vec::from_iter(self.parts().iter().flat_map(Tree::elements).cloned());
        elements.sort_by(|a, b| a.0.cmp(&b.0));
        Content::Elements(elements)
    }

    pub fn results(&self, sink: impl Fn(&[Element]) -> i64) -> Content {
        Content::Elements(
            self.parts().iter().map(|part| (part.place.clone(), sink(part.elements()))).collect(),
        )
    }

    pub fn count(&self) -> usize {
        match &self.content {
            Content::Elements(elements) => elements.len(),
            Content::Parts(parts) => parts.iter().map(Tree::count).sum(),
        }
    }
}

/// As the vectors that collect it.
impl fmt::Debug for Tree {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.content {
            Content::Elements(elements) => {
                formatter.debug_list().entries(elements.iter().map(|(_, x)| x)).finish()
            }
            Content::Parts(parts) => parts.fmt(formatter),
        }
    }
}
