//! Arrow's arrays in flows, with the Cargo feature `arrow`.
//!
//! | Usage | Gives |
//! | --- | --- |
//! | `series(&array)` | The slots of a `PrimitiveArray` or a `BooleanArray`, as `Option`s |
//! | `s.collect::<Int64Array>()` and its kin | An array, from values or from `Option`s |
//! | `segments(&list)` | A segment for each row of a [`List`], and an empty one for a null row |
//! | `series(`[`items::<A>(&list)`](items)`)` | What those segments hold |
//! | `series(`[`validity(&array)`](validity)`)` | For each slot or row of any array, whether it is not null |

// Only `arrow-array` is named, so that Cargo has one version to choose and cannot mix two.

mod collect;
mod flags;
mod lists;
mod slots;

pub use flags::{Validity, validity};
#[doc(hidden)]
pub use lists::list_lengths;
pub use lists::{List, item_indices, items};
