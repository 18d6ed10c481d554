//! A tree over boxes, which finds those that pass a test without looking at all of them.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeObject, SelectionFunction};

use super::BoundingBox;

type Leaf = GeomWithData<Rectangle<[f32; 3]>, u32>;

#[derive(Debug, Default)]
pub(crate) struct BoxTree(RTree<Leaf>);

fn leaf(index: usize, bounds: BoundingBox) -> Leaf {
    Leaf::new(Rectangle::from_corners(bounds.low.into(), bounds.high.into()), index as u32)
}

struct Selector<Test>(Test);

impl<Test: Fn(BoundingBox) -> bool> SelectionFunction<Leaf> for Selector<Test> {
    fn should_unpack_parent(&self, envelope: &AABB<[f32; 3]>) -> bool {
        self.0(BoundingBox { low: envelope.lower().into(), high: envelope.upper().into() })
    }

    fn should_unpack_leaf(&self, leaf: &Leaf) -> bool {
        self.should_unpack_parent(&leaf.envelope())
    }
}

impl BoxTree {
    /// A box is known by its position among `boxes`.
    pub fn new(boxes: impl IntoIterator<Item = BoundingBox>) -> Self {
        let leaves = boxes.into_iter().enumerate().map(|(index, bounds)| leaf(index, bounds));
        Self(RTree::bulk_load(leaves.collect()))
    }

    pub fn insert(&mut self, index: usize, bounds: BoundingBox) {
        self.0.insert(leaf(index, bounds));
    }

    /// The boxes that pass `test`. Any box around one that passes must pass too.
    pub fn find(&self, test: impl Fn(BoundingBox) -> bool) -> impl Iterator<Item = usize> {
        self.0.locate_with_selection_function(Selector(test)).map(|leaf| leaf.data as usize)
    }
}
